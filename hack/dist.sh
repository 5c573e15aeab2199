#!/usr/bin/env bash
# Builds a release in dist/: the programs for each platform, the chart, install.yaml and checksums.
#
#   VERSION    by default the chart's
#   IMAGE      the repository that install.yaml uses; by default the chart's
#   PLATFORMS  such as "linux/amd64 darwin/arm64"; by default all four
set -euo pipefail
cd "$(dirname "$0")/.."

chart=charts/pce-operator
version=${VERSION:-$(sed -n 's/^version: //p' $chart/Chart.yaml)}
version=${version#v}
[[ $version =~ ^[0-9]+\.[0-9]+\.[0-9]+(-[0-9A-Za-z.-]+)?$ ]] || { echo "VERSION \"$version\" is not like 1.2.3" >&2 && exit 2; }
export CGO_ENABLED=0
rm -rf dist
mkdir dist

for platform in ${PLATFORMS:-linux/amd64 linux/arm64 darwin/amd64 darwin/arm64}; do
  name=pce-operator-$version-${platform/\//-}
  echo "building $name" >&2
  GOOS=${platform%/*} GOARCH=${platform#*/} go build -trimpath -o "dist/$name/" \
    -ldflags "-s -w -X github.com/pce-operator/pce-operator/internal/tools/cli.version=$version" ./cmd/...
  ln -s pcectl "dist/$name/kubectl-pce"
  ln -s pcectl "dist/$name/kubectl_complete-pce"
  cp LICENSE "dist/$name/"
  [[ $platform != linux/* ]] || cp cmd/pcerelay/pcerelay.service "dist/$name/"
  tar -C dist -czf "dist/$name.tar.gz" "$name"
  rm -r "dist/$name"
done

go -C hack/cluster/programs build -ldflags '-s -w' -o "$PWD/bin/tools/helm" helm.sh/helm/v4/cmd/helm
bin/tools/helm package $chart --version "$version" --app-version "$version" --destination dist >/dev/null
{
  cat config/default/namespace.yaml
  bin/tools/helm template pce-operator "dist/pce-operator-$version.tgz" --namespace pce-system --kube-version 1.37.0 \
    ${IMAGE:+--set-string "image.repository=$IMAGE"}
} >dist/install.yaml

cd dist
if command -v sha256sum >/dev/null; then sums=$(sha256sum ./*); else sums=$(shasum -a 256 ./*); fi
echo "${sums//.\//}" | tee SHA256SUMS
