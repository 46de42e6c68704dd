package search

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const savedStarts = 60

var savedProblem = Problem{Ansatz: "split:6", Order: 3, Complex: true, Seed: 7}

// summary holds everything that a tally can tell.
func summary(tally *Tally) string {
	text := fmt.Sprint(tally.Counts())
	for _, c := range tally.found {
		text += fmt.Sprintln(*c)
	}
	return text
}

// runSaved returns the tally, and the number of starts that had to be run.
func runSaved(t *testing.T, s *Search, shard Shard, path string) (tally *Tally, ran int) {
	t.Helper()
	tally = s.NewTally(shard)
	log := must[*Log](t)(tally.Resume(path, "expogen solve", savedStarts))
	err := tally.Run(context.Background(), savedStarts, 2, func(o Outcome) error {
		ran++
		return log.Append(o)
	})
	if err != nil || log.Close() != nil {
		t.Fatal(err)
	}
	return tally, ran
}

func write(t *testing.T, path, content string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func read(t *testing.T, path string) string { return string(must[[]byte](t)(os.ReadFile(path))) }

func TestCoresDoNotMatter(t *testing.T) {
	s := compile(t, savedProblem)
	if one, five := summary(tallyOf(t, s, savedStarts, 1)), summary(tallyOf(t, s, savedStarts, 5)); one != five {
		t.Errorf("one core:\n%s\nfive:\n%s", one, five)
	}
}

func TestResumeAfterAKillAnywhere(t *testing.T) {
	s, path := compile(t, savedProblem), filepath.Join(t.TempDir(), "search")
	whole, _ := runSaved(t, s, Whole, path)
	content := read(t, path)
	for _, length := range []int{0, 10, 100, len(content) / 3, len(content) / 2, len(content) - 1, len(content)} {
		kept := max(0, strings.Count(content[:length], "\n")-2)
		resumed, ran := runSaved(t, s, Whole, write(t, path, content[:length]))
		if ran != savedStarts-kept || summary(resumed) != summary(whole) {
			t.Errorf("cut at %d bytes: ran %d starts beside %d kept, and got\n%s", length, ran, kept, summary(resumed))
		}
		if merged := must[*Merged](t)(Merge([]string{path})); len(merged.Gaps) > 0 || summary(merged.Tally) != summary(whole) {
			t.Errorf("cut at %d bytes: the resumed file differs: %v", length, merged.Gaps)
		}
	}
}

func TestResumeLeavesOtherFilesAlone(t *testing.T) {
	s, path := compile(t, savedProblem), filepath.Join(t.TempDir(), "search")
	runSaved(t, s, Whole, path)
	content := read(t, path)
	for want, other := range map[string]string{
		"not a saved search": "my notes",
		"differs in seed":    strings.Replace(content, `"seed":7`, `"seed":8`, 1),
		"version 99":         strings.Replace(content, `"version":1`, `"version":99`, 1),
		"shard 1/2":          strings.Replace(content[:strings.Index(content, "\n")+1], `"count":1`, `"count":2`, 1),
		":3: the line":       strings.Replace(content, `{"start":`, `{"start"`, 1),
	} {
		_, err := s.NewTally(Whole).Resume(write(t, path, other), "", savedStarts)
		if err == nil || !strings.Contains(err.Error(), want) || read(t, path) != other {
			t.Errorf("got %v, want %q and the file unchanged", err, want)
		}
	}
}

func TestMerge(t *testing.T) {
	s, dir := compile(t, savedProblem), t.TempDir()
	a, b, c := filepath.Join(dir, "a"), filepath.Join(dir, "b"), filepath.Join(dir, "c")
	for i, path := range []string{a, b, c} {
		runSaved(t, s, Shard{i + 1, 3}, path)
	}
	merged := must[*Merged](t)(Merge([]string{c, a, b}))
	if got, want := summary(merged.Tally), summary(tallyOf(t, s, savedStarts, 1)); got != want || len(merged.Gaps) > 0 {
		t.Errorf("merged, with gaps %v:\n%s\none run:\n%s", merged.Gaps, got, want)
	}

	content := read(t, b)
	cut := write(t, filepath.Join(dir, "cut"), content[:len(content)-5])
	foreign := write(t, filepath.Join(dir, "other"), strings.Replace(content, `"order":3`, `"order":2`, 1))
	for want, paths := range map[string][]string{
		"shard 2/3 is missing":             {a, c},
		"shards 1, 3 of 3 are missing":     {b},
		"cut off after 19 of its 20":       {a, cut, c},
		"other is foreign":                 {foreign, a, c},
		"are both shard 2/3":               {a, b, cut, c},
		"before the end of its first line": {a, c, write(t, filepath.Join(dir, "empty"), "")},
	} {
		merged, err := Merge(paths)
		got := fmt.Sprint(err)
		if err == nil {
			got = strings.Join(merged.Gaps, "\n")
		}
		if !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
