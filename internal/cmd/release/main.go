// Command release builds static binaries for Linux, macOS and Windows, and packs
// each with the manual, the examples and the wrappers into dist/. Run it from the
// repository's root: go run ./internal/cmd/release 0.1.0
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"cmp"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"wpmec/internal/files/atomicfile"
)

const (
	command = "./cmd/wpmec-verify"
	// eachModule has go list print path=folder for each module but ours.
	eachModule = "{{with .Module}}{{if not .Main}}{{.Path}}={{.Dir}}{{end}}{{end}}"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 || !regexp.MustCompile(`^\d[\w.+-]*$`).MatchString(os.Args[1]) {
		log.Fatal("usage: go run ./internal/cmd/release VERSION, such as 0.1.0")
	}
	if err := release(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func release(version string) error {
	if err := os.MkdirAll("dist", 0o777); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, system := range []string{"linux", "darwin", "windows"} {
		for _, arch := range []string{"amd64", "arm64"} {
			name, data, err := archive(version, system, arch)
			if err == nil {
				err = atomicfile.WriteBytes(filepath.Join("dist", name), data)
			}
			if err != nil {
				return err
			}
			fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(data), name)
			fmt.Println(filepath.Join("dist", name))
		}
	}
	return atomicfile.WriteBytes(filepath.Join("dist", "SHA256SUMS"), sums.Bytes())
}

func archive(version, system, arch string) (name string, data []byte, err error) {
	stage, err := os.MkdirTemp("", "release")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(stage)
	name = fmt.Sprintf("wpmec-verify-%s-%s-%s", version, system, arch)
	if err := fill(filepath.Join(stage, name), version, system, arch); err != nil {
		return "", nil, err
	}
	var packed bytes.Buffer
	if system == "windows" {
		z := zip.NewWriter(&packed)
		err = errors.Join(z.AddFS(os.DirFS(stage)), z.Close())
		return name + ".zip", packed.Bytes(), err
	}
	z := gzip.NewWriter(&packed)
	t := tar.NewWriter(z)
	err = errors.Join(t.AddFS(os.DirFS(stage)), t.Close(), z.Close())
	return name + ".tar.gz", packed.Bytes(), err
}

// fill puts one platform's files into a folder.
func fill(folder, version, system, arch string) error {
	goTool := func(args ...string) (string, error) {
		cmd := exec.Command("go", args...)
		cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch)
		cmd.Stderr = os.Stderr
		out, err := cmd.Output()
		return string(out), err
	}
	linker := "-s -w -X main.version=" + version
	if _, err := goTool("build", "-trimpath", "-ldflags", linker, "-o", folder+"/", command); err != nil {
		return err
	}
	modules, err := goTool("list", "-deps", "-f", eachModule, command)
	if err != nil {
		return err
	}
	root, err := goTool("env", "GOROOT") // the standard library is in the binary too
	if err != nil {
		return err
	}
	// The wrappers find the program beside them.
	for _, path := range []string{"README.md", "clients/wpmec_verify.py", "clients/wpmec_verify.m"} {
		source, err := os.ReadFile(path)
		if err = cmp.Or(err, os.WriteFile(filepath.Join(folder, filepath.Base(path)), source, 0o666)); err != nil {
			return err
		}
	}
	notices, err := licences(modules + "\nGo=" + root)
	return errors.Join(err,
		os.WriteFile(filepath.Join(folder, "THIRD-PARTY.txt"), notices, 0o666),
		os.CopyFS(filepath.Join(folder, "docs"), os.DirFS("docs")),
		os.CopyFS(filepath.Join(folder, "examples"), os.DirFS("examples")))
}

// licences gathers the notices that the modules in the binary ask to travel with it.
func licences(modules string) ([]byte, error) {
	var all bytes.Buffer
	for _, module := range slices.Compact(slices.Sorted(strings.Lines(modules))) {
		path, folder, found := strings.Cut(strings.TrimSpace(module), "=")
		if !found {
			continue
		}
		names, _ := fs.Glob(os.DirFS(folder), "LICEN[CS]E*")
		for _, name := range names {
			text, err := os.ReadFile(filepath.Join(folder, name))
			if err != nil {
				return nil, err
			}
			fmt.Fprintf(&all, "== %s ==\n\n%s\n", path, text)
		}
	}
	return all.Bytes(), nil
}
