package barrier

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strconv"
)

var tunes = map[string]float64{}

func init() {
	for _, n := range []string{"VAR", "RIDGE", "D", "E", "LMI", "SOC", "MU", "TB", "GOE", "DELTA", "HB", "A", "B", "C"} {
		if v, err := strconv.ParseFloat(os.Getenv("T_"+n), 64); err == nil {
			tunes[n] = v
		}
	}
}

func tune(name string, usual float64) float64 {
	if v, ok := tunes[name]; ok {
		return v
	}
	return usual
}

func (it *iterate) debugUnits() {
	if os.Getenv("U") == "" {
		return
	}
	type r struct {
		j int
		v float64
	}
	var all []r
	for j, x := range it.x {
		all = append(all, r{j, max(x, -x) / it.unit[j]})
	}
	slices.SortFunc(all, func(a, b r) int { return cmp.Compare(b.v, a.v) })
	for k := 0; k < len(all); k = 2*k + 1 {
		fmt.Printf("%d:%.2g(%.2g) ", all[k].j, all[k].v, it.x[all[k].j])
	}
	fmt.Println(len(all), it.Variables, "objunit", it.objectiveUnit)
}
