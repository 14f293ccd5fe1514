package verify

import "wpmec/formulation"

// Capacities returns what the judge makes of s by cutting and topping up, for
// each lift that it tries. Any top-up gives a bound, so the twin prices these.
func Capacities(in *formulation.Instance, s formulation.Schedule) (all []formulation.Schedule) {
	for _, inflation := range inflations {
		if local, offloaded, ok := newProblem(in).capacities(s, inflation); ok {
			all = append(all, formulation.Schedule{Local: local, Offloaded: offloaded})
		}
	}
	return all
}
