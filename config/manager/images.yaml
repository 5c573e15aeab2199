# Makes an overlay's `images` change the operator's IMAGE variable too.
images:
  - {kind: Deployment, path: "spec/template/spec/containers[]/env[]/value"}
