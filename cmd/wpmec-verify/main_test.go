package main

import (
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"wpmec-verify": main}) }

var continued = regexp.MustCompile(`([^\n])\n  `)

func TestScripts(t *testing.T) {
	root, _ := filepath.Abs("../..")
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("FIXTURES", filepath.Join(root, "internal/files/binding/testdata"))
			env.Setenv("CLIENTS", filepath.Join(root, "clients"))
			env.Setenv("MODELS", filepath.Join(root, "verify/crosscheck/testdata/models"))
			env.Setenv("PYTHONDONTWRITEBYTECODE", "1")
			return os.CopyFS(filepath.Join(env.WorkDir, "examples"), os.DirFS(filepath.Join(root, "examples")))
		},
		// Under .ci/run, which installs them, a missing tool is a failure.
		Condition: func(name string) (bool, error) {
			probe, known := map[string][]string{
				"scipy":  {"/usr/bin/python3", "-c", "import scipy, pandas, openpyxl"},
				"octave": {"octave-cli", "--version"},
			}[name]
			if !known {
				return false, errors.New("no such condition")
			}
			return os.Getenv("WPMEC_NO_SKIP") != "" || exec.Command(probe[0], probe[1:]...).Run() == nil, nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// exits N ARGS... runs the command and checks its exit status.
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				status := 0
				if exit := (*exec.ExitError)(nil); errors.As(ts.Exec("wpmec-verify", args[1:]...), &exit) {
					status = exit.ExitCode()
				}
				if strconv.Itoa(status) != args[0] {
					ts.Fatalf("exit status %d, want %s", status, args[0])
				}
			},
			// says PATTERN matches the last standard output with its wrapped lines joined,
			// and checks that it fits 80 columns.
			"says": func(ts *testscript.TestScript, _ bool, args []string) {
				out := ts.ReadFile("stdout")
				for line := range strings.Lines(out) {
					if utf8.RuneCountInString(line) > columns+1 && !strings.Contains(line, "wpmec-verify ") {
						ts.Fatalf("too wide: %s", line)
					}
				}
				if !regexp.MustCompile("(?m)" + args[0]).MatchString(continued.ReplaceAllString(out, "$1 ")) {
					ts.Fatalf("no match for %s", args[0])
				}
			},
			// isjson checks that the last standard output was one JSON object.
			"isjson": func(ts *testscript.TestScript, _ bool, _ []string) {
				ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), new(map[string]any)))
			},
		},
	})
}
