# One static image with the operator, the daemon, the relay, the emulator and the CLI.
#
# To use programs that are already built, replace the first stage with a folder
# that has them in usr/local/bin:  --build-context programs=FOLDER
ARG GO_IMAGE=docker.io/library/golang:1.26

FROM --platform=$BUILDPLATFORM ${GO_IMAGE} AS build
ARG TARGETARCH
ARG VERSION=""
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 GOARCH=$TARGETARCH go build -trimpath \
    -ldflags "-s -w -X github.com/pce-operator/pce-operator/internal/tools/cli.version=$VERSION" -o /out/usr/local/bin/ ./cmd/...
RUN install -D -m 0644 /etc/ssl/certs/ca-certificates.crt /out/etc/ssl/certs/ca-certificates.crt

FROM scratch AS programs
COPY --from=build /out/ /

FROM scratch
COPY --from=programs / /
ENV PATH=/usr/local/bin
USER 65532:65532
ENTRYPOINT ["pce-operator"]
