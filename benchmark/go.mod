module github.com/forepass/forepass/benchmark

go 1.26.0

require (
	github.com/Workiva/go-datastructures v1.1.7
	github.com/alphadose/haxmap v1.4.0
	github.com/anishathalye/porcupine v1.3.1
	github.com/bytedance/gopkg v0.1.4
	github.com/enriquebris/goconcurrentqueue v0.6.3
	github.com/forepass/forepass v0.0.0
	github.com/hashicorp/golang-lru/v2 v2.0.6
	github.com/jellydator/ttlcache/v3 v3.4.1
	github.com/puzpuzpuz/xsync/v2 v2.5.0
	github.com/rs/zerolog v1.35.1
)

require (
	github.com/agnivade/levenshtein v1.2.2 // indirect
	golang.org/x/exp v0.0.0-20221031165847-c99f073a8326 // indirect
	golang.org/x/sync v0.25.0 // indirect
	gopkg.in/yaml.v3 v3.0.1 // indirect
)

replace github.com/forepass/forepass => ..
