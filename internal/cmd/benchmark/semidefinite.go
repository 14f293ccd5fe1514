package main

import (
	"encoding/json"
	"fmt"
	"log"
	"maps"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"

	"wpmec/formulation/model"
	"wpmec/internal/machine/collector"
	"wpmec/internal/present/summary"
	"wpmec/internal/testkit/plain"
)

var sdpaFile = regexp.MustCompile(`(?i)\.dat-s(\.gz)?$`)

const csdpTiming = "CSDP is timed within its library, on one thread: its start and its solve, without reading the file"

// semidefiniteSets solves each SDPA file under a folder, as it is written.
func semidefiniteSets(folder string) {
	sets := setsIn(folder, sdpaFile)
	if len(sets) == 0 {
		return
	}
	collector.TuneForModel(collector.LargeModel)
	csdp := startPeer("python3", "csdp.py")
	defer csdp.stop()
	if *listsEach {
		header("Semidefinite programs", "program", "`barrier`", "iterations", "time", "CSDP", "time",
			"`barrier` / CSDP", "`--model`")
	}
	known := knownOptima(folder)
	var rows [][]string
	for _, set := range slices.Sorted(maps.Keys(sets)) {
		// The optima of such sets are a solver's, and no surer than its tolerance.
		t := &tally{proofs: proofTally{doubt: setTolerance}}
		for _, path := range sets[set] {
			t.addSemidefinite(path, known[path], csdp)
		}
		rows = append(rows, []string{set, fmt.Sprint(t.programs), fmt.Sprint(t.right), fmt.Sprint(t.short),
			fmt.Sprint(t.peerRight), fmt.Sprint(t.peerShort),
			times(median(t.ratios)), fmt.Sprint(t.proofs.proven), fmt.Sprint(t.proofs.wrong)})
	}
	header("Semidefinite sets, 20 s each. "+csdpTiming, "set", "programs",
		"`barrier` right", "but short of its 1e-9", "CSDP right", "but short of its 1e-8",
		"`barrier` / CSDP, median", "proven by `--model`", "false bounds")
	for _, cells := range rows {
		row(cells...)
	}
}

// addSemidefinite solves one file. Without a known answer, CSDP's stands in.
func (t *tally) addSemidefinite(path string, want answer, csdp *peer) {
	program := plain.Program(must(must(model.Load(path)).Instance(nil)))
	theirs := quickest(func() answer {
		a, x := csdp.solveFile(path)
		return a.checked(program, x)
	})
	ours := quickest(func() answer {
		runtime.GC()
		return solveProgram(program)
	})
	if want.Status == "" {
		want = theirs
	}
	verdict := t.proofs.add(path, want)
	t.programs++
	t.ratios = append(t.ratios, ours.Seconds/theirs.Seconds)
	if theirs.agrees(want) {
		t.peerRight++
		if theirs.Short {
			t.peerShort++
		}
	}
	if ours.agrees(want) {
		t.right++
		if ours.Short {
			t.short++
		}
	} else if !*listsEach {
		log.Printf("%s: %s", path, ours.against(want))
	}
	if *listsEach {
		row(sdpaFile.ReplaceAllString(filepath.Base(path), ""),
			ours.against(want), fmt.Sprint(ours.Iterations), summary.Duration(ours.Seconds),
			theirs.against(want), summary.Duration(theirs.Seconds), times(ours.Seconds/theirs.Seconds), verdict)
	}
}

// quickest repeats a short solve, whose first run pays for cold caches.
func quickest(solve func() answer) answer {
	const mostRuns, shortSeconds = 3, 0.2
	best := solve()
	for run := 1; run < mostRuns && best.Seconds < shortSeconds; run++ {
		best.Seconds = min(best.Seconds, solve().Seconds)
	}
	return best
}

func (a answer) against(want answer) string {
	if a.agrees(want) && a.Short {
		return "right, but short"
	} else if a.agrees(want) {
		return "right"
	}
	return fmt.Sprintf("%s at %.10g, against %s at %.10g", a.Status, a.Objective, want.Status, want.Objective)
}

// solveFile asks CSDP about an SDPA file.
func (p *peer) solveFile(path string) (a answer, x []float64) {
	var reply struct {
		answer
		X []float64
	}
	must(0, json.Unmarshal(p.ask(json.NewEncoder(p.in).Encode(must(filepath.Abs(path)))), &reply))
	return reply.answer, reply.X
}
