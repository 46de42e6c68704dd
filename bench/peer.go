package main

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"embed"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/cpu"
)

//go:embed peers
var peerSources embed.FS

// errPeerMissing says that a peer needs something that is not installed. Callers skip it with a note.
var errPeerMissing = errors.New("not installed")

// peerProcess is a running peer: a program that expogen is timed against.
//
// A peer is one file under peers/. It reads a request from each line of its standard input, answers
// with one line of numbers, flushes, and ends when its input does. It runs on one thread and times
// itself, so neither its start nor the talk counts against it.
type peerProcess struct {
	name     string
	process  *exec.Cmd
	requests io.WriteCloser
	answers  *bufio.Reader
	log      bytes.Buffer
}

// startCpp starts cpp/file, built with -O3 -march=native and the given further flags.
// Builds are kept in the user's cache folder.
func startCpp(file string, flags ...string) (*peerProcess, error) {
	program, err := buildPeer(file, flags)
	if err != nil {
		return nil, err
	}
	return startPeer(file, exec.Command(program))
}

// startPython starts python/file with the first Python that has the given modules.
func startPython(file string, modules ...string) (*peerProcess, error) {
	source, err := peerSources.ReadFile("peers/python/" + file)
	if err != nil {
		return nil, err
	}
	const probe = "import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))"
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(python, append([]string{"-c", probe}, modules...)...).Run() == nil {
			return startPeer(file, exec.Command(python, "-c", string(source)))
		}
	}
	return nil, fmt.Errorf("Python with %s is %w", strings.Join(modules, " and "), errPeerMissing) //nolint:staticcheck // a proper name
}

// Ask sends its arguments as one line, with spaces between them, and returns the answer.
func (p *peerProcess) Ask(request ...any) ([]float64, error) {
	_, sendErr := fmt.Fprintln(p.requests, request...)
	line, err := p.answers.ReadString('\n')
	if sendErr != nil || err != nil {
		return nil, errors.Join(fmt.Errorf("peer %s gave no answer", p.name), p.Close())
	}
	var answer []float64
	for field := range strings.FieldsSeq(line) {
		x, err := strconv.ParseFloat(strings.Replace(field, "-nan", "nan", 1), 64)
		if err != nil {
			return nil, fmt.Errorf("peer %s: %w", p.name, err)
		}
		answer = append(answer, x)
	}
	return answer, nil
}

// Close ends the peer. If it failed, the error holds what it wrote to standard error.
func (p *peerProcess) Close() error {
	if p.process.ProcessState != nil {
		return nil
	}
	if err := errors.Join(p.requests.Close(), p.process.Wait()); err != nil {
		return fmt.Errorf("peer %s: %w\n%s", p.name, err, &p.log)
	}
	return nil
}

func startPeer(name string, process *exec.Cmd) (*peerProcess, error) {
	p := &peerProcess{name: name, process: process}
	process.Env, process.Stderr = peerEnvironment(), &p.log
	var err error
	if p.requests, err = process.StdinPipe(); err != nil {
		return nil, err
	}
	answers, err := process.StdoutPipe()
	if err != nil {
		return nil, err
	}
	p.answers = bufio.NewReader(answers)
	return p, process.Start()
}

// peerEnvironment gives a peer one thread and the best kernels of OpenBLAS. An inherited setting may hold it
// to older ones, and its own choice on AVX-512 (Cooperlake, no faster than SkylakeX) is not always sound.
func peerEnvironment() []string {
	env := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "OPENBLAS_") })
	if cpu.X86.HasAVX512VL {
		env = append(env, "OPENBLAS_CORETYPE=SkylakeX")
	}
	return append(env, "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1", "MKL_NUM_THREADS=1")
}

func buildPeer(file string, flags []string) (program string, err error) {
	source, err := peerSources.ReadFile("peers/cpp/" + file)
	if err != nil {
		return "", err
	}
	// The listing names the compiler's version and what "native" means here.
	target, err := exec.Command("g++", "-march=native", "-dM", "-E", "-x", "c++", os.DevNull).Output()
	if err != nil {
		return "", fmt.Errorf("g++ is %w", errPeerMissing)
	}
	args := slices.Concat([]string{"-std=c++17", "-O3", "-march=native", "-DNDEBUG", "-I/usr/include/eigen3", "-x", "c++", "-"}, flags)
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	macros := slices.Sorted(strings.Lines(string(target)))
	key := sha256.Sum256(fmt.Append(source, macros, args))
	program = filepath.Join(cache, "expogen-bench", fmt.Sprintf("%s-%x", strings.TrimSuffix(file, ".cpp"), key[:8]))
	if _, err := os.Stat(program); err == nil {
		return program, nil
	}
	if err := os.MkdirAll(filepath.Dir(program), 0o755); err != nil {
		return "", err
	}
	fmt.Fprintln(os.Stderr, "building", file, strings.Join(flags, " "))
	partial := fmt.Sprint(program, ".", os.Getpid())
	compiler := exec.Command("g++", append(args, "-o", partial)...)
	compiler.Stdin, compiler.Env = bytes.NewReader(source), append(os.Environ(), "LC_ALL=C")
	if log, err := compiler.CombinedOutput(); err != nil {
		for line := range strings.Lines(string(log)) {
			if before, found := strings.CutSuffix(line, ": No such file or directory\n"); found {
				return "", fmt.Errorf("%s is %w", before[strings.LastIndex(before, " ")+1:], errPeerMissing)
			}
		}
		return "", fmt.Errorf("building %s: %w\n%s", file, err, log)
	}
	return program, os.Rename(partial, program)
}
