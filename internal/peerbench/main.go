// Command peerbench times our solvers beside ECOS and Ipopt on the same
// instances, judges every answer, and prints Markdown tables. Run it from the
// repository's root; peers/peer.py names the Debian packages that it needs.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"runtime"
	"slices"
	"strings"

	"wpmec/formulation/scenario"
	"wpmec/internal/text"
	"wpmec/verify/crosscheck"
)

var parts = map[string]func(){"peers": againstPeers, "scaling": scaling, "limits": limits, "cores": cores}

func main() {
	log.SetFlags(0)
	flag.Usage = func() { log.Print("usage: go run ./internal/peerbench [peers] [scaling] [limits] [cores]") }
	flag.Parse()
	chosen := flag.Args()
	if len(chosen) == 0 {
		chosen = []string{"peers", "scaling", "limits", "cores"}
	}
	if slices.ContainsFunc(chosen, func(name string) bool { return parts[name] == nil }) {
		flag.Usage()
		os.Exit(2)
	}
	runtime.GOMAXPROCS(1)
	for _, name := range chosen {
		parts[name]()
	}
}

func row(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

func header(title string, cells ...string) {
	fmt.Printf("\n%s\n\n", title)
	row(cells...)
	fmt.Println(strings.Repeat("|---", len(cells)) + "|")
}

func times(ratio float64) string {
	if ratio >= 100 {
		return text.Thousands(int(ratio)) + "×"
	}
	return text.Digits(ratio, 3) + "×"
}

func againstPeers() {
	header("Median times, and how many answers are proven optimal (ours to 1e-9, the peers' to 1e-6)",
		"family", "N", "`structured-fast`", "`barrier`", "ECOS", "Ipopt", "ECOS / fast", "ECOS / barrier", "Ipopt / barrier")
	compare := func(family string, slots, trials, ipoptTrials int) {
		c := scenario.Config{Slots: slots, Seed: 1, Family: family}
		fast, barrier := ours(crosscheck.StructuredFast, c, trials), ours(crosscheck.Barrier, c, trials)
		ecos, ipopt := peer("ecos", c, trials), peer("ipopt", c, ipoptTrials)
		row(family, text.Thousands(slots), fast.String(), barrier.String(), ecos.String(), ipopt.String(),
			times(ecos.over(fast)), times(ecos.over(barrier)), times(ipopt.over(barrier)))
	}
	for _, family := range scenario.Families() {
		compare(family, 50, 40, 40)
	}
	compare("paper", 1_000, 20, 20)
	compare("paper", 10_000, 4, 2)
}

func scaling() {
	header("Ten times the slots: time at the larger size, its ratio to the smaller, and the proof's time over the solve's",
		"family", "`barrier`, N = 100,000", "over N = 10,000", "proof / solve", "`structured-fast`, N = 1,000,000", "over N = 100,000")
	for _, family := range scenario.Families() {
		at := func(s crosscheck.Solver, slots, trials int) sample {
			return ours(s, scenario.Config{Slots: slots, Seed: 1, Family: family}, trials)
		}
		barrier, fast := at(crosscheck.Barrier, 100_000, 2), at(crosscheck.StructuredFast, 1_000_000, 4)
		row(family, barrier.String(), times(barrier.over(at(crosscheck.Barrier, 10_000, 2))), text.Digits(median(barrier.proof)/median(barrier.seconds), 2),
			fast.String(), times(fast.over(at(crosscheck.StructuredFast, 100_000, 4))))
	}
}

func limits() {
	header("`barrier` under limits, family paper, N = 10,000", "limits", "time", "over no limits", "with the proof")
	c := scenario.Config{Slots: 10_000, Seed: 1, Channels: scenario.Varying}
	free := ours(crosscheck.Barrier, c, 5)
	for _, c.Limits = range someLimits {
		s := ours(crosscheck.Barrier, c, 5)
		var names []string
		for _, l := range c.Limits.Set() {
			names = append(names, fmt.Sprintf("%s = %g", l, c.Limits[l]))
		}
		row(strings.Join(names, ", "), s.String(), times(s.over(free)),
			times((median(s.seconds)+median(s.proof))/(median(free.seconds)+median(free.proof))))
	}
}
