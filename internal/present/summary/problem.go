package summary

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"wpmec/formulation"
	"wpmec/internal/present/text"
)

// Problem says in one line which problem was judged.
func Problem(in *formulation.Instance) string {
	var changed, limits []string
	paper := formulation.PaperParams()
	for k, f := range in.Fields() {
		if *f.Value != *paper.Fields()[k].Value {
			changed = append(changed, fmt.Sprintf("%s = %g", f.Key, *f.Value))
		}
	}
	for _, l := range in.Limits.Set() {
		limits = append(limits, fmt.Sprintf("%s = %g", l, in.Limits[l]))
	}
	parameters := "the paper's parameters"
	if changed != nil {
		parameters = strings.Join(changed, ", ")
	}
	return fmt.Sprintf("Problem: N = %d; %s; %s; scheme %s.", in.Slots(), parameters, cmp.Or(strings.Join(limits, ", "), "no limits"), cmp.Or(in.Scheme, formulation.Joint))
}

// Settings lists those of the keys that make the instance differ from the paper's.
func Settings(in *formulation.Instance, keys []string) string {
	var settings []string
	paper := formulation.PaperParams()
	for k, f := range in.Fields() {
		given := slices.Contains(keys, f.Key) || slices.Contains(keys, f.Key+"_dBm")
		if given && *f.Value != *paper.Fields()[k].Value {
			settings = append(settings, fmt.Sprintf("%s = %g", f.Key, *f.Value))
		}
	}
	for _, l := range in.Limits.Set() {
		if slices.Contains(keys, string(l)) {
			settings = append(settings, fmt.Sprintf("%s = %g", l, in.Limits[l]))
		}
	}
	if slices.Contains(keys, "scheme") && in.Scheme != "" && in.Scheme != formulation.Joint {
		settings = append(settings, "the scheme "+string(in.Scheme))
	}
	return text.List(settings)
}
