// Command benchmark times our solvers beside ECOS, Ipopt, HiGHS and CSDP on the same
// instances, judges every answer, and prints Markdown tables. Run it from the
// repository's root; the scripts in peers/ name the Debian packages that it needs.
package main

import (
	"bytes"
	"flag"
	"fmt"
	"log"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"wpmec/formulation"
	"wpmec/formulation/scenario"
	"wpmec/internal/present/summary"
	"wpmec/internal/present/text"
	"wpmec/verify/crosscheck"
)

var parts = map[string]func(){
	"peers": againstPeers, "scaling": scaling, "limits": limits, "cores": cores, "models": models, "runs": manyRuns,
	"cones": cones, "hermitian": hermitian, "blocks": blocks, "choices": choices,
}

var listsEach = flag.Bool("each", false, "also give each semidefinite program of a FOLDER a line")

func main() {
	log.SetFlags(0)
	flag.Usage = func() {
		log.Printf("usage: go run ./internal/cmd/benchmark [-each] [%s] [FOLDER of MPS, QPS or SDPA files]",
			strings.Join(slices.Sorted(maps.Keys(parts)), "] ["))
		flag.PrintDefaults()
	}
	flag.Parse()
	chosen := flag.Args()
	if len(chosen) == 0 {
		chosen = slices.Sorted(maps.Keys(parts))
	}
	for _, name := range chosen {
		if info, err := os.Stat(name); parts[name] == nil && (err != nil || !info.IsDir()) {
			flag.Usage()
			os.Exit(2)
		}
	}
	runtime.GOMAXPROCS(1)
	for _, name := range chosen {
		if part := parts[name]; part != nil {
			part()
		} else {
			publicSets(name)
			semidefiniteSets(name)
		}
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
		"family", "N", "`structured-fast`", "`barrier`", "ECOS", "Ipopt",
		"ECOS / fast", "ECOS / barrier", "Ipopt / barrier")
	ecosPeer, ipoptPeer := startPeer("python3", "peer.py", "ecos"), startPeer("python3", "peer.py", "ipopt")
	defer ecosPeer.stop()
	defer ipoptPeer.stop()
	compare := func(family string, slots, trials int) {
		c := scenario.Config{Slots: slots, Seed: 1, Family: family}
		s := race(trials, ours(crosscheck.StructuredFast, c), ours(crosscheck.Barrier, c),
			ecosPeer.on(c), ipoptPeer.on(c))
		fast, barrier, ecos, ipopt := s[0], s[1], s[2], s[3]
		row(family, text.Thousands(slots), fast.String(), barrier.String(), ecos.String(), ipopt.String(),
			times(ecos.over(fast)), times(ecos.over(barrier)), times(ipopt.over(barrier)))
	}
	for _, family := range scenario.Families() {
		compare(family, 50, 40)
	}
	compare("paper", 1_000, 40)
	compare("paper", 10_000, 4)
}

func scaling() {
	header("Ten times the slots: time at the larger size, its ratio to the smaller, "+
		"and the proof's time over the solve's",
		"family", "`barrier`, N = 100,000", "over N = 10,000", "proof / solve",
		"`structured-fast`, N = 1,000,000", "over N = 100,000")
	for _, family := range scenario.Families() {
		tenfold := func(solver crosscheck.Solver, slots, trials int) (large sample, ratio string) {
			at := func(slots int) contender {
				return ours(solver, scenario.Config{Slots: slots, Seed: 1, Family: family})
			}
			s := race(trials, at(slots), at(slots/10))
			return s[0], times(s[0].over(s[1]))
		}
		barrier, barrierRatio := tenfold(crosscheck.Barrier, 100_000, 4)
		fast, fastRatio := tenfold(crosscheck.StructuredFast, 1_000_000, 4)
		proofRatio := text.Digits(median(barrier.proof)/median(barrier.seconds), 2)
		row(family, barrier.String(), barrierRatio, proofRatio, fast.String(), fastRatio)
	}
}

var someLimits = []formulation.Limits{
	{"p_max": 400}, {"f_max": 3.5e8}, {"q_max": 2e-4},
	{"battery": 2e-4}, {"battery": 0}, {"deadline": 2}, {"deadline": 1},
	{"p_max": 2000, "f_max": 1e9, "q_max": 0.05, "battery": 2e-3, "deadline": 5},
}

func limits() {
	header("`barrier` under limits, family paper, N = 10,000", "limits", "time", "over no limits", "with the proof")
	under := func(l formulation.Limits) contender {
		return ours(crosscheck.Barrier, scenario.Config{Slots: 10_000, Seed: 1, Channels: scenario.Varying, Limits: l})
	}
	for _, l := range someLimits {
		s := race(9, under(l), under(nil))
		limited, free := s[0], s[1]
		var names []string
		for _, name := range l.Set() {
			names = append(names, fmt.Sprintf("%s = %g", name, l[name]))
		}
		row(strings.Join(names, ", "), limited.String(), times(limited.over(free)),
			times((median(limited.seconds)+median(limited.proof))/(median(free.seconds)+median(free.proof))))
	}
}

// build puts the command in a folder of its own, which the caller removes.
func build() (binary string) {
	binary = filepath.Join(must(os.MkdirTemp("", "benchmark")), "wpmec-verify")
	must(exec.Command("go", "build", "-o", binary, "./cmd/wpmec-verify").Output())
	return binary
}

func manyRuns() {
	binary := build()
	defer os.RemoveAll(filepath.Dir(binary))
	header("`check` of JSON lines of 50 slots, on two cores", "runs", "time", "peak memory")
	for _, runs := range []int{10_000, 50_000} {
		file := filepath.Join(filepath.Dir(binary), "runs.jsonl")
		solve := exec.Command(binary, "solve", "-", "--solver", "structured-fast", "--out", file)
		solve.Stdin = bytes.NewReader(must(exec.Command(binary, "generate", "--trials", fmt.Sprint(runs)).Output()))
		must(solve.Output())
		seconds := median(race(3, command(binary, 2, "check", file))[0].seconds)
		// GNU time starts the command afresh; a child of ours would inherit our own peak.
		timed := exec.Command("/usr/bin/time", "-o", "/dev/stdout", "-f", "peak %M", binary, "check", file)
		peak := must(timed.Output())
		_, kibibytes, _ := strings.Cut(string(peak), "peak ")
		mebibytes := must(strconv.Atoi(strings.TrimSpace(kibibytes))) >> 10
		row(text.Thousands(runs), summary.Duration(seconds), fmt.Sprint(mebibytes, " MiB"))
	}
}

func cores() {
	binary := build()
	defer os.RemoveAll(filepath.Dir(binary))
	header("Whole commands, with their reports", "command", "one core", "two cores", "ratio")
	for _, line := range []string{"random --n 50", "random --n 50 --trials 10000"} {
		s := race(5, command(binary, 1, strings.Fields(line)...), command(binary, 2, strings.Fields(line)...))
		row("`"+line+"`", summary.Duration(median(s[0].seconds)), summary.Duration(median(s[1].seconds)),
			times(s[0].over(s[1])))
	}
}
