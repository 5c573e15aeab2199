// Package crd embeds the generated CustomResourceDefinitions.
package crd

import "embed"

// FS holds one YAML file for each resource, in the folder bases.
//
//go:embed bases/*.yaml
var FS embed.FS
