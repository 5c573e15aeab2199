#!/usr/bin/env bash
# Writes every generated file. With --check, fails if one is stale and writes nothing.
set -euo pipefail
cd "$(dirname "$0")/.."

case ${1:-} in
'' | --check) ;;
*) echo "usage: $0 [--check]" >&2 && exit 2 ;;
esac

gen=$PWD/bin/tools/controller-gen
if [[ ! -x $gen || hack/tools/go.mod -nt $gen ]]; then
  CGO_ENABLED=0 go -C hack/tools build -o "$gen" sigs.k8s.io/controller-tools/cmd/controller-gen
fi

out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT
chart=charts/pce-operator/generated
folders=(config/crd/bases "$chart")
mkdir -p "$out"/{api/v1alpha1,config/rbac,config/crd/bases,"$chart"/crds}

CGO_ENABLED=0 "$gen" object crd rbac:roleName=pce-operator paths='./api/...;./controllers/...' \
  output:object:dir="$out/api/v1alpha1" output:crd:dir="$out/crd" output:rbac:dir="$out/config/rbac"

# Kubernetes documents its own pod fields. Their descriptions would be three quarters of a CRD.
drop_borrowed_descriptions() {
  awk '
    /^$/ { if (!text) print; next }
    { match($0, /^ */); depth = RLENGTH }
    text && depth > text { next }
    { text = 0 }
    depth <= borrowed { borrowed = 0 }
    !borrowed && /^ +(affinity|imagePullSecrets|resources|securityContext|tolerations|topologySpreadConstraints|conditions):$/ { borrowed = depth }
    borrowed && depth > borrowed + 2 && /^ +description: / { text = depth; next }
    { print }
  '
}
for crd in "$out"/crd/*.yaml; do
  name=$(basename "$crd")
  drop_borrowed_descriptions <"$crd" | tee "$out/config/crd/bases/$name" >"$out/$chart/crds/$name"
done
rm -r "$out/crd"
cp "$out/config/rbac/role.yaml" "$out/$chart/"

if [[ ${1:-} == --check ]]; then
  for path in "${folders[@]}" config/rbac/role.yaml api/v1alpha1/zz_generated.deepcopy.go; do
    diff -ru "$path" "$out/$path" || { echo "$path is stale: run hack/generate.sh" >&2 && exit 1; }
  done
else
  rm -rf "${folders[@]}"
  cp -r "$out"/* .
fi
