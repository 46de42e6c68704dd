package integration_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const modulePath = "github.com/expogen/expogen"

// workplace is a directory in which commands run.
type workplace struct {
	t   *testing.T
	dir string
	env []string
}

func newWorkplace(t *testing.T, env ...string) workplace {
	if testing.Short() {
		t.Skip("builds whole modules")
	}
	return workplace{t, t.TempDir(), append([]string{"GOWORK=off"}, env...)}
}

func checkout(t *testing.T) string {
	root, err := filepath.Abs("..")
	if err != nil {
		t.Fatal(err)
	}
	return root
}

func (w workplace) try(name string, args ...string) (string, error) {
	command := exec.CommandContext(w.t.Context(), name, args...)
	command.Dir = w.dir
	command.Env = append(command.Environ(), w.env...)
	output, err := command.CombinedOutput()
	return string(output), err
}

func (w workplace) run(name string, args ...string) string {
	w.t.Helper()
	output, err := w.try(name, args...)
	if err != nil {
		w.t.Fatalf("%s %s: %v\n%s", name, strings.Join(args, " "), err, output)
	}
	return output
}

func (w workplace) write(name, content string) {
	w.t.Helper()
	path := filepath.Join(w.dir, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		w.t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		w.t.Fatal(err)
	}
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// newModule starts a user's module that takes expogen from the checkout, as the README does.
func newModule(t *testing.T) workplace {
	w := newWorkplace(t, "GOSUMDB=off")
	w.run("go", "mod", "init", "example.com/user")
	w.run("go", "mod", "edit", "-require", modulePath+"@v0.0.0", "-replace", modulePath+"="+checkout(t), "-tool", modulePath+"/cmd/expogen")
	w.run("go", "mod", "tidy")
	return w
}

// runMainJob takes the cf8 table to a measured order, in a module that has expogen as a tool.
func (w workplace) runMainJob() {
	w.t.Helper()
	for _, name := range []string{"main.go", "cf8.csv"} {
		w.write(name, read(w.t, "../demo", name))
	}
	if output := w.run("go", "generate"); !strings.Contains(output, "proved order 8, measured order 8") {
		w.t.Errorf("the main job printed:\n%s", output)
	}
	if read(w.t, w.dir, "stepper_gen.go") != strings.ReplaceAll(read(w.t, "../demo/stepper_gen.go"), "\r\n", "\n") {
		w.t.Error("the stepper differs from the one generated in the checkout")
	}
}
