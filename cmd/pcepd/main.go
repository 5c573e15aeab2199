// Command pcepd is one instance of a stateful PCE whose LSP database is in etcd.
package main

import "github.com/pce-operator/pce-operator/pcepd"

func main() { pcepd.Main() }
