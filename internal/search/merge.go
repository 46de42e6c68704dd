package search

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Merged is the union of saved shards.
type Merged struct {
	Search  *Search
	Tally   *Tally
	Command string
	Gaps    []string // a line for each shard that is cut off, and one for those that are missing
}

// Merge joins saved shards into the tally that one run of all their starts would give. A file that belongs to another
// search, or repeats a shard, is an error.
func Merge(paths []string) (*Merged, error) {
	var files []*saved
	var gaps []string
	for _, path := range paths {
		file, err := readSaved(path)
		switch {
		case errors.Is(err, errNoHeader):
			gaps = append(gaps, err.Error())
		case err != nil:
			return nil, err
		default:
			files = append(files, file)
		}
	}
	if len(files) == 0 {
		return nil, errors.New(strings.Join(gaps, "\n"))
	}
	first := commonest(files)
	if err := checkShards(first, files); err != nil {
		return nil, err
	}
	s, err := New(first.Problem)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", first.path, err)
	}

	m := &Merged{Search: s, Tally: s.NewTally(Whole), Command: first.Command, Gaps: gaps}
	starts, present := 0, map[int]bool{}
	for _, file := range files {
		starts, present[file.Shard.Index] = max(starts, file.starts), true
	}
	for _, file := range files {
		if file.Unknowns != len(s.unknowns) {
			return nil, fmt.Errorf("%s:1: the line is damaged", file.path)
		}
		if done, share := file.addTo(m.Tally, starts), file.Shard.Share(starts); done < share {
			file.starts = starts
			m.Gaps = append(m.Gaps, fmt.Sprintf("%s (shard %d/%d) is cut off after %d of its %d starts; to finish it, run\n\t%s",
				file.path, file.Shard.Index, file.Shard.Count, done, share, file.commandLine()))
		}
	}
	if missing := missingShards(present, first.Shard.Count); missing != "" {
		m.Gaps = append(m.Gaps, missing)
	}
	m.Tally.Close()
	return m, nil
}

// commonest returns a file of the search that has the most, so that the odd one out takes the blame.
func commonest(files []*saved) *saved {
	best, counts := files[0], map[string]int{}
	key := func(s *saved) string { return fmt.Sprint(s.Problem, s.Shard.Count) }
	for _, file := range files {
		if counts[key(file)]++; counts[key(file)] > counts[key(best)] {
			best = file
		}
	}
	return best
}

func checkShards(first *saved, files []*saved) error {
	var faults []error
	holder := map[int]*saved{}
	for _, file := range files {
		switch difference := first.Problem.difference(file.Problem); {
		case difference != "":
			faults = append(faults, fmt.Errorf("%s is foreign: its search differs from that of %s in %s", file.path, first.path, difference))
		case file.Shard.Count != first.Shard.Count:
			faults = append(faults, fmt.Errorf("%s is foreign: it is one of %d shards, and %s is one of %d", file.path, file.Shard.Count, first.path, first.Shard.Count))
		case holder[file.Shard.Index] != nil:
			faults = append(faults, fmt.Errorf("%s and %s are both shard %d/%d", holder[file.Shard.Index].path, file.path, file.Shard.Index, file.Shard.Count))
		default:
			holder[file.Shard.Index] = file
		}
	}
	return errors.Join(faults...)
}

func missingShards(present map[int]bool, count int) string {
	const shown = 20
	var missing []string
	for i := 1; i <= count && len(missing) < shown; i++ {
		if !present[i] {
			missing = append(missing, strconv.Itoa(i))
		}
	}
	switch all := count - len(present); {
	case all == 0:
		return ""
	case all == 1:
		return fmt.Sprintf("shard %s/%d is missing", missing[0], count)
	case all > shown:
		missing = append(missing, "...")
	}
	return fmt.Sprintf("shards %s of %d are missing", strings.Join(missing, ", "), count)
}
