package binding

import (
	"io"

	"wpmec/formulation"
	"wpmec/internal/files/datafile"
	"wpmec/verify"
)

// Document is what a file holds of one instance of P1.
type Document struct {
	Name     string
	Instance *formulation.Instance
	Answer   verify.Candidate   // any schedule, multipliers and claimed objective
	Means    map[string]float64 // those of A_mean, h_mean and g_mean that are given
	Defaults []string           // the parameters that took the paper's values
	Added    []string           // the keys of the instance that the schedule's file gave
	// PassedOver holds the names that are not ours, and are one positive number.
	PassedOver map[string]float64
	// Constants holds each name that is one number in this run, ours or not. It has Options.By.
	Constants map[string]float64
	Notes     []string
}

// Arrays lists all that the document holds, with every parameter spelled out.
func (d *Document) Arrays() []*array {
	in := d.Instance
	answer := d.Answer
	arrays := []*array{datafile.Number("version", Version)}
	if d.Name != "" {
		arrays = append(arrays, datafile.Word("name", d.Name))
	}
	if in.Scheme != "" && in.Scheme != formulation.Joint {
		arrays = append(arrays, datafile.Word("scheme", string(in.Scheme)))
	}
	for _, f := range in.Fields() {
		arrays = append(arrays, datafile.Number(f.Key, *f.Value))
	}
	for _, l := range in.Limits.Set() {
		arrays = append(arrays, datafile.Number(string(l), in.Limits[l]))
	}
	for _, name := range meanKeys {
		if mean, ok := d.Means[name]; ok {
			arrays = append(arrays, datafile.Number(name, mean))
		}
	}
	if answer.Claimed != nil {
		arrays = append(arrays, datafile.Number("objective", *answer.Claimed))
	}
	for _, v := range []*array{
		datafile.Vector("A", in.Arrivals), datafile.Vector("h", in.PowerGain), datafile.Vector("g", in.OffloadGain),
		datafile.Vector("l", answer.Local), datafile.Vector("d", answer.Offloaded), datafile.Vector("p", answer.Power),
		datafile.Vector("levels", answer.Levels), datafile.Vector("prices", answer.Prices),
	} {
		if v.Values != nil {
			arrays = append(arrays, v)
		}
	}
	return arrays
}

// WriteJSON writes the document as one line.
func (d *Document) WriteJSON(to io.Writer) error { return datafile.WriteJSON(to, d.Arrays()) }
