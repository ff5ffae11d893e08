module example.com/haxmap

go 1.26.0

require (
	github.com/alphadose/haxmap v1.4.0
	github.com/forepass/forepass v0.0.0
)

require (
	github.com/agnivade/levenshtein v1.2.2 // indirect
	github.com/anishathalye/porcupine v1.3.1 // indirect
	golang.org/x/exp v0.0.0-20221031165847-c99f073a8326 // indirect
	gopkg.in/yaml.v3 v3.0.1 // indirect
)

replace github.com/forepass/forepass => ../../..
