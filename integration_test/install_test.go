package integration_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/mod/module"
	"golang.org/x/mod/zip"
)

const version = "v0.1.0"

// TestInstall unpacks the dependencies once, which takes most of its time.
func TestInstall(t *testing.T) {
	cache := t.TempDir()
	t.Run("from a module zip", func(t *testing.T) { installFromZip(t, cache) })
	for _, fetched := range []string{modulePath + "@" + version, "cache/download/" + modulePath} {
		if err := os.RemoveAll(filepath.Join(cache, fetched)); err != nil {
			t.Fatal(err)
		}
	}
	t.Run("from a local git URL", func(t *testing.T) { installFromGit(t, cache) })
}

// isolated returns a workplace with another module cache, which the shared one feeds as a
// proxy. The made-up version then never reaches the shared cache, and nothing asks the network for it.
func isolated(t *testing.T, cache string, proxies ...string) workplace {
	w := newWorkplace(t)
	w.run("go", "-C", checkout(t), "mod", "download")
	w.run("go", "-C", checkout(t), "mod", "graph") // fetches the go.mod of every module in it
	shared := filepath.Join(strings.TrimSpace(w.run("go", "env", "GOMODCACHE")), "cache", "download")
	proxies = append(proxies, fileURL(shared))
	flags := strings.TrimSpace(w.run("go", "env", "GOFLAGS"))
	w.env = append(w.env, "GOMODCACHE="+cache, "GOBIN="+filepath.Join(w.dir, "bin"), "GOPROXY="+strings.Join(proxies, ","),
		"GOSUMDB=off", "GOFLAGS="+flags+" -modcacherw -trimpath") // without paths, the build cache serves every copy
	return w
}

func fileURL(path string) string { return "file:///" + strings.TrimPrefix(filepath.ToSlash(path), "/") }

func moduleZip(t *testing.T) string {
	var archive bytes.Buffer
	if err := zip.CreateFromDir(&archive, module.Version{Path: modulePath, Version: version}, checkout(t)); err != nil {
		t.Fatal(err)
	}
	return archive.String()
}

func (w workplace) installAndRun() {
	w.t.Helper()
	w.run("go", "install", modulePath+"/cmd/expogen@"+version)
	if output := w.run(filepath.Join(w.dir, "bin", "expogen"), "gen", "cf8"); !strings.Contains(output, "func NewStepper(") {
		w.t.Errorf("the installed command printed:\n%s", output)
	}
	w.run("go", "mod", "init", "example.com/user")
	w.run("go", "get", "-tool", modulePath+"/cmd/expogen@"+version)
	w.runMainJob()
}

func installFromZip(t *testing.T, cache string) {
	proxy := newWorkplace(t)
	proxy.write(modulePath+"/@v/list", version+"\n")
	proxy.write(modulePath+"/@v/"+version+".info", `{"Version":"`+version+`"}`)
	proxy.write(modulePath+"/@v/"+version+".mod", read(t, "../go.mod"))
	proxy.write(modulePath+"/@v/"+version+".zip", moduleZip(t))
	isolated(t, cache, fileURL(proxy.dir)).installAndRun()
}

func installFromGit(t *testing.T, cache string) {
	repository := newWorkplace(t, "GIT_CONFIG_GLOBAL="+os.DevNull)
	files, err := zip.CheckDir(checkout(t))
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range files.Valid {
		repository.write(strings.TrimPrefix(path, checkout(t)), read(t, path))
	}
	repository.run("git", "init", "--quiet")
	repository.run("git", "add", ".")
	repository.run("git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "--quiet", "-m", "Release")
	repository.run("git", "tag", version)

	w := isolated(t, cache)
	w.env = append(w.env, "GONOPROXY="+modulePath, "GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_COUNT=1",
		"GIT_CONFIG_KEY_0=url."+fileURL(repository.dir)+".insteadOf", "GIT_CONFIG_VALUE_0=https://"+modulePath)
	w.installAndRun()
	if _, err := os.Stat(filepath.Join(cache, "cache", "vcs")); err != nil {
		t.Errorf("the module did not come through git: %v", err)
	}
}
