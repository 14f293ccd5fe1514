package barrier

import (
	"os"
	"strconv"
)

var tunes = map[string]float64{}

func init() {
	for _, n := range []string{"VAR", "LMI", "SOC", "MU", "TB", "GOE", "DELTA", "HB", "A", "B", "C"} {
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
