module example.com/ttlcache

go 1.26.0

require (
	github.com/forepass/forepass v0.0.0
	github.com/jellydator/ttlcache/v3 v3.4.1
)

require (
	github.com/agnivade/levenshtein v1.2.2 // indirect
	github.com/anishathalye/porcupine v1.3.1 // indirect
	golang.org/x/sync v0.25.0 // indirect
	gopkg.in/yaml.v3 v3.0.1 // indirect
)

replace github.com/forepass/forepass => ../../..
