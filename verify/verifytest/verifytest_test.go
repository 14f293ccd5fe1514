package verifytest_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// A user's module, outside the checkout, with one right solver and one wrong.
func TestFromAnotherModule(t *testing.T) {
	root, _ := filepath.Abs("../..")
	folder := t.TempDir()
	for name, from := range map[string]string{
		"go.mod": "../../go.mod", "go.sum": "../../go.sum", "solver_test.go": "testdata/solver_test.go",
	} {
		data, err := os.ReadFile(from)
		if name == "go.mod" {
			mine := "module mine\nrequire wpmec v0.0.0\nreplace wpmec => \"" + filepath.ToSlash(root) + "\""
			data = []byte(strings.Replace(string(data), "module wpmec", mine, 1))
		}
		if err != nil || os.WriteFile(filepath.Join(folder, name), data, 0o600) != nil {
			t.Fatal(err)
		}
	}
	cmd := exec.Command("go", "test", "-v", "-rapid.seed=1", "-rapid.nofailfile")
	cmd.Dir = folder
	out, _ := cmd.CombinedOutput()
	for _, want := range []string{
		"--- PASS: TestRight", "--- PASS: TestTypical", "--- FAIL: TestWrong",
		"Refuted: the submitted answer is suboptimal", "comes from", "--- PASS: TestModel", `"A": [`,
	} {
		if !strings.Contains(string(out), want) {
			t.Fatalf("no %q in:\n%s", want, out)
		}
	}
}
