package main

import (
	"encoding/json"
	"errors"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/forepass/forepass/internal/testutil/manual"
)

var update = flag.Bool("update", false, "rewrite the expected output in the scripts")

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"forepass": main}) }

func TestScripts(t *testing.T) {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	// Scripts that run the go command share its caches and settings.
	goEnv := map[string]string{}
	out, err := exec.Command("go", "env", "-json",
		"GOCACHE", "GOMODCACHE", "GOPATH", "GOPROXY", "GOSUMDB", "GOFLAGS", "GOTOOLCHAIN").Output()
	if err := errors.Join(err, json.Unmarshal(out, &goEnv)); err != nil {
		t.Fatal(err)
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = t.TempDir()
	}
	testscript.Run(t, testscript.Params{
		Dir:           "testdata/script",
		UpdateScripts: *update,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": exits, "replace": replace, "quoted": quoted,
		},
		Condition: func(name string) (bool, error) {
			variable, ok := map[string]string{"ci": "FOREPASS_CI", "real": "FOREPASS_REAL"}[name]
			if !ok {
				return false, errors.New("unknown condition " + name)
			}
			return os.Getenv(variable) != "", nil
		},
		Setup: func(env *testscript.Env) error {
			network := []string{"HTTPS_PROXY", "https_proxy", "NO_PROXY", "no_proxy", "SSL_CERT_FILE", "SSL_CERT_DIR"}
			for _, name := range network {
				env.Setenv(name, os.Getenv(name))
			}
			for name, value := range goEnv {
				env.Setenv(name, value)
			}
			env.Setenv("XDG_CACHE_HOME", filepath.Join(env.WorkDir, ".cache"))
			// Scripts that unpack the library use this one, so that it is compiled only once.
			env.Setenv("SHARED_CACHE", filepath.Join(cache, "forepass", "scripts"))
			env.Setenv("HOME", env.WorkDir)
			env.Setenv("ROOT", root)
			env.Setenv("TRACES", filepath.Join(root, "check", "testdata", "conformance"))
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return nil
		},
	})
}

// exits is the script command "exits CODE PROGRAM ARGS...".
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit status %d, want %s", code, args[0])
	}
}

// replace is the script command "replace FILE OLD NEW".
func replace(ts *testscript.TestScript, _ bool, args []string) {
	text := ts.ReadFile(args[0])
	if !strings.Contains(text, args[1]) {
		ts.Fatalf("%s does not have %q", args[0], args[1])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.Replace(text, args[1], args[2], 1)), 0o666))
}

// quoted is the script command "quoted PAGE [START]". The last output must have the lines
// of the page's block that begins with START, or else of its first block of text.
func quoted(ts *testscript.TestScript, _ bool, args []string) {
	page, err := manual.Parse(ts.ReadFile(args[0]))
	ts.Check(err)
	start := strings.Join(args[1:], " ")
	block, found := page.Quotation(start)
	if !found {
		ts.Fatalf("%s quotes no output that begins with %q", args[0], start)
	}
	err = block.Quotes(ts.ReadFile("stdout") + ts.ReadFile("stderr"))
	if err != nil {
		ts.Fatalf("%s:%d: %v", args[0], block.Line, err)
	}
}
