package manifest

import (
	"strings"
	"testing"
)

func TestValidation(t *testing.T) {
	const (
		accepted = ""
		nodes    = "cluster: c, nodes: [{name: a, routerID: 192.0.2.1}, {name: b, routerID: 192.0.2.2}], "
		ends     = "cluster: c, from: a, to: b, "
	)
	long := strings.Repeat("ü", 128)
	for kind, cases := range map[string]map[string]string{
		"PCECluster": {
			"replicas: 0":              accepted,
			"replicas: -1":             "spec.replicas",
			"replicas: two":            "spec.replicas",
			"replica: 2":               `unknown field "spec.replica"`,
			"admission: any":           `spec.admission: Unsupported value: "any"`,
			"speakerEntityID: 64500":   "spec.speakerEntityID",
			"speakerEntityID: " + long: "at most 255 bytes",
			"tls: {}":                  "spec.tls.secretName: Required",

			"timers: {keepaliveSeconds: 0}":                      accepted,
			"timers: {keepaliveSeconds: 0, deadTimerSeconds: 0}": accepted,
			"timers: {keepaliveSeconds: 0, deadTimerSeconds: 4}": "must exceed",
			"timers: {deadTimerSeconds: 30}":                     "must exceed",
			"timers: {deadTimerSeconds: 256}":                    "spec.timers.deadTimerSeconds",

			"service: {type: NodePort, nodePort: 30189}":              accepted,
			"service: {type: ClusterIP, nodePort: 30189}":             "nodePort needs",
			"service: {type: NodePort, loadBalancerClass: x}":         "need type LoadBalancer",
			"service: {loadBalancerSourceRanges: [x]}":                "must be a prefix",
			"pod: {resources: {limits: {cpu: '1e1', memory: 1.5Gi}}}": accepted,
			"pod: {resources: {limits: {cpu: '1e1.5'}}}":              "spec.pod.resources.limits.cpu",
			"pod: {resources: {limit: {cpu: 1}}}":                     `unknown field "spec.pod.resources.limit"`,

			"etcd: {managed: {replicas: 5, volumeSize: 10Gi}}":            accepted,
			"etcd: {managed: {replicas: 2}}":                              "spec.etcd.managed.replicas",
			"etcd: {managed: {volumeSize: 10}}":                           "at least 1Gi",
			"etcd: {external: {endpoints: ['https://[::1]:2379']}}":       accepted,
			"etcd: {external: {endpoints: ['etcd:2379']}}":                "spec.etcd.external.endpoints[0]",
			"etcd: {external: {endpoints: ['http://a:1,http://b:1']}}":    "spec.etcd.external.endpoints[0]",
			"etcd: {external: {endpoints: ['http://a:1','https://b:1']}}": "all https or all http",
			"etcd: {managed: {}, external: {endpoints: ['http://a:1']}}":  "not both",
		},
		"SyncPolicy": {
			"avoidance: false, delta: false":             accepted,
			"avoidance: false":                           "delta needs avoidance",
			"resyncInterval: 1h30m":                      accepted,
			"resyncInterval: 10ms":                       "spec.resyncInterval",
			"resyncInterval: 1h, triggeredResync: false": "needs triggeredResync",
			"triggeredResync: false":                     accepted,
			"stateTimeout: 1d":                           "such as 90s",
			"stateTimeout: -1m":                          "such as 90s",
			"stateTimeout: 600":                          "spec.stateTimeout",
			"stateTimeout: 9999999999h":                  "spec.stateTimeout",
			"maxLSPs: 0":                                 "spec.maxLSPs",
			"maxLSPs: 4294967297":                        "spec.maxLSPs",
			"maxConcurrentSyncs: 0":                      "spec.maxConcurrentSyncs",
			"labelCodePoints: {fecClass: 248}":           "must differ",
			"labelSync: Off":                             "spec.labelSync",
		},
		"Topology": {
			nodes + "links: [{a: a, b: b, bandwidth: 100G, delay: 1500us}]": accepted,
			nodes + "links: [{a: a, b: b, igpMetric: 0}]":                   "spec.links[0].igpMetric",
			nodes + "links: [{a: a, b: b, metric: 1}]":                      `unknown field "spec.links[0].metric"`,
			nodes + "links: [{a: a, b: b, bandwidth: 100Gbps}]":             "spec.links[0].bandwidth",
			nodes + "links: [{a: a, b: b, bandwidth: -1G}]":                 "negative",
			nodes + "links: [{a: a, b: b, bandwidth: '1e999999999'}]":       "spec.links[0].bandwidth",
			nodes + "links: [{a: a, b: b, delay: 5}]":                       "spec.links[0].delay",
			nodes + "links: [{a: a, b: b, affinities: [32]}]":               "spec.links[0].affinities[0]",
			nodes + "links: [{a: a, b: nowhere}]":                           "nowhere",

			"cluster: c, nodes: [{name: a, routerID: 192.0.2.300}]":                                                       "192.0.2.300",
			"cluster: c, nodes: [{name: a, routerID: 192.0.2.1, nodeSID: 3}]":                                             "spec.nodes[0].nodeSID",
			"cluster: c, nodes: [{name: a, routerID: '::1'}, {name: a, routerID: '::2'}]":                                 "Duplicate",
			"cluster: c, nodes: [{name: a, routerID: 192.0.2.1}, {name: b, routerID: 192.0.2.1}]":                         "192.0.2.1",
			"cluster: c, nodes: [{name: a, routerID: '::1', nodeSID: 16001}, {name: b, routerID: '::2', nodeSID: 16001}]": "16001",
		},
		"LSPIntent": {
			ends + "color: 4294967295, constraints: {bandwidth: 1G, maxDelay: 20ms}": accepted,
			ends + "explicit: {labels: [16002]}":                                     accepted,
			ends + "setupType: RSVP, color: 1":                                       "color needs setupType SR",
			ends + "explicit: {}":                                                    "either nodes or labels",
			ends + "explicit: {labels: [16002]}, constraints: {}":                    "take no constraints",
			ends + "constraints: {bandwidth: -1G}":                                   "must not be negative",
			ends + "constraints: {metric: igp}":                                      "spec.constraints.metric",
			"cluster: c, from: a, to: a":                                             "must differ",
		},
		"PCCPeer": {
			"cluster: c":         "speakerEntityID, addresses, or both",
			"speakerEntityID: a": "spec.cluster: Required",

			"cluster: c, speakerEntityID: ''":                                              "spec.speakerEntityID",
			"cluster: c, speakerEntityID: 'id:%00%ff'":                                     accepted,
			"cluster: c, speakerEntityID: 'id:%0'":                                         "percent-encoded",
			"cluster: c, speakerEntityID: " + long:                                         "at most 255 bytes",
			"cluster: c, addresses: [192.0.2.1, '2001:db8::/64']":                          accepted,
			"cluster: c, addresses: []":                                                    "spec.addresses",
			"cluster: c, addresses: [192.0.2.1, 192.0.2.256]":                              "spec.addresses[1]",
			"cluster: c, addresses: ['::ffff:192.0.2.1']":                                  "spec.addresses[0]",
			"cluster: c, addresses: ['fe80::1%eth0']":                                      "spec.addresses[0]",
			"cluster: c, speakerEntityID: a, profile: Juniper":                             "spec.profile",
			"cluster: c, speakerEntityID: a, authentication: {md5KeySecretRef: {name: k}}": "needs addresses",
		},
	} {
		for spec, want := range cases {
			_, _, err := load(t, "c", resource(kind, "x", spec))
			switch {
			case want == accepted && err != nil:
				t.Errorf("%s {%s}: %v", kind, spec, err)
			case want == accepted:
			case err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), `pce.yaml:2: `+kind+` "x": `):
				t.Errorf("%s {%s}: got %v, want the file, the resource and %q", kind, spec, err, want)
			}
		}
	}
}

func TestClusterNameMustSuitItsServices(t *testing.T) {
	for _, name := range []string{"1st", "a.b", "core-etcd", "Core", strings.Repeat("a", 41)} {
		if _, _, err := load(t, "c", resource("PCECluster", name, "")); err == nil || !strings.Contains(err.Error(), "metadata.name") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
