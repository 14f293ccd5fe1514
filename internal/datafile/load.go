package datafile

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"wpmec/formulation"
	"wpmec/verify"
)

// Options are the user's word on how to read a file.
type Options struct {
	Set    map[string]float64 // gives or overrides values
	Map    map[string]string  // from our key to the user's name
	Ignore []string           // names to pass over
	// Schedule asks for the schedule too. Otherwise one in the file is passed over.
	Schedule bool
}

// Document is what a file holds.
type Document struct {
	Name     string
	Instance *formulation.Instance
	Answer   verify.Candidate   // any schedule, multipliers and claimed objective
	Means    map[string]float64 // those of A_mean, h_mean and g_mean that are given
	Defaults []string           // the parameters that took the paper's values
	Notes    []string
}

// Validate reports a key that cannot be set or mapped.
func (o Options) Validate() error {
	settable := slices.Concat(scalarKeys, vectorKeys[1:5])
	for _, key := range slices.Sorted(maps.Keys(o.Set)) {
		if !slices.Contains(settable, key) {
			return fmt.Errorf("--set %s: no such parameter; use one of %s", key, strings.Join(settable, ", "))
		}
	}
	for _, key := range slices.Sorted(maps.Keys(o.Map)) {
		if !slices.Contains(allKeys, key) {
			return fmt.Errorf("--map %s=%s: %s is not one of our keys; ours comes first, as in --map l=ell", key, o.Map[key], key)
		}
	}
	return nil
}

// Load reads an instance from the first source. The schedule, if one is asked
// for, comes from the last; there may be one source or two.
func Load(o Options, sources ...Source) (*Document, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	instanceKeys := slices.DeleteFunc(slices.Clone(allKeys), func(key string) bool { return slices.Contains(scheduleKeys, key) })
	keys := instanceKeys
	if o.Schedule && len(sources) == 1 {
		keys = allKeys
	}
	first, err := bind(sources[0], o, keys)
	if err != nil {
		return nil, err
	}
	last := first
	if len(sources) > 1 {
		if last, err = bind(sources[1], o, allKeys); err != nil {
			return nil, err
		}
		if err := first.merge(last, o); err != nil {
			return nil, err
		}
	}
	if err := first.checkVersion(); err != nil {
		return nil, err
	}
	first.override(o.Set)
	for key, theirs := range o.Map {
		if _, set := o.Set[key]; first.byKey[key] == nil && !set && (o.Schedule || slices.Contains(instanceKeys, key)) {
			return nil, fmt.Errorf("%s: there is no %q, which --map %s=%s asks for; check its spelling", last.file, theirs, key, theirs)
		}
	}
	if err := first.review(first.missing(keys)); err != nil {
		return nil, err
	}
	d := &Document{Notes: first.notes}
	if last != first {
		if err := last.review(first.missing(allKeys)); err != nil {
			return nil, err
		}
		d.Notes = append(d.Notes, last.notes...)
	}
	if err := first.instance(d); err != nil {
		return nil, first.locate(err)
	}
	if o.Schedule {
		if d.Answer, err = first.answer(last.file, d.Instance); err != nil {
			return nil, first.locate(err)
		}
	}
	return d, nil
}

// ReadAnswer reads one line of the hunt protocol.
func ReadAnswer(line []byte, in *formulation.Instance) (verify.Candidate, error) {
	b, err := bind(Source{"the answer", line}, Options{}, scheduleKeys)
	if err == nil {
		err = b.review(b.missing(scheduleKeys))
	}
	if err != nil {
		return verify.Candidate{}, err
	}
	return b.answer(b.file, in)
}

// missing lists the keys for which a default, or nothing, would stand in.
func (b *binding) missing(keys []string) []string {
	return slices.DeleteFunc(slices.Clone(keys), func(key string) bool {
		return b.has(key) || slices.Contains([]string{"name", "version", "levels", "prices"}, key)
	})
}

// merge adds the schedule's file. What it says of the instance must not contradict b.
func (b *binding) merge(second *binding, o Options) error {
	for _, key := range allKeys {
		_, set := o.Set[key]
		switch ours, theirs := b.byKey[key], second.byKey[key]; {
		case theirs == nil:
		case ours == nil:
			b.byKey[key] = theirs
		case key != "name" && !set && !agree(ours.values, theirs.values):
			return theirs.errorf("differs from %s in %s, so the schedule may belong to another instance; if it does not, delete it here", key, b.file)
		}
	}
	return nil
}

// agree allows for the digits that saving may lose, and for one number that
// stands for a constant vector.
func agree(a, b []float64) bool {
	if len(a) != len(b) && min(len(a), len(b)) != 1 {
		return false
	}
	for i := range max(len(a), len(b)) {
		if x, y := a[i%len(a)], b[i%len(b)]; !(math.Abs(x-y) <= 1e-9*math.Abs(x)) {
			return false
		}
	}
	return true
}

func (b *binding) override(set map[string]float64) {
	for linear, other := range decibels {
		_, one := set[linear]
		if _, two := set[other]; one || two {
			delete(b.byKey, linear)
			delete(b.byKey, other)
		}
	}
	for key, value := range set {
		b.byKey[key] = &field{name: key, file: "--set", values: []float64{value}, single: true}
	}
}

func (b *binding) checkVersion() error {
	f := b.byKey["version"]
	if f == nil || f.incidental && f.problem != "" {
		return nil
	}
	version, _, err := b.scalar("version")
	if err == nil && version != Version {
		return f.errorf("is %g, but this build reads version %d; use a newer wpmec-verify", version, Version)
	}
	return err
}

// locate adds the file and the line to an error about a key.
func (b *binding) locate(err error) error {
	var bad *formulation.FieldError
	if !errors.As(err, &bad) {
		return err
	}
	for _, key := range []string{bad.Key, decibels[bad.Key]} {
		if f := b.byKey[key]; f != nil {
			return fmt.Errorf("%s: %w", f.place(bad.Slot), err)
		}
	}
	return fmt.Errorf("%s: %w", b.file, err)
}
