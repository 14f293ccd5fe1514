package binding

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"wpmec/formulation"
	"wpmec/internal/files/datafile"
	"wpmec/verify"
)

var meanKeys = []string{"A_mean", "h_mean", "g_mean"}

func between(least, most float64) func(float64) bool {
	return func(x float64) bool { return least <= x && x <= most }
}

// p1 is the schema of P1.
var p1 = &schema{
	columns: "A, h and g (and l, d, p for a schedule)", element: "slot", sameLength: true,
	keys: p1Keys, byName: byName(p1Keys),
}

// p1Keys has its synonyms in lower case without punctuation.
var p1Keys = []*key{
	{name: "A", unit: "bit", rank: 1, leads: true, synonyms: []string{"arrivals", "arrival", "tasks"}},
	{name: "h", rank: 1, fills: true, twin: "h_dB", plausible: between(0, 1)},
	{name: "g", rank: 1, fills: true, twin: "g_dB", plausible: between(0, 1)},
	{name: "h_dB", rank: 1, fills: true, twin: "h"},
	{name: "g_dB", rank: 1, fills: true, twin: "g"},
	{name: "l", unit: "bit", rank: 1, answer: true, leads: true, synonyms: []string{"ell", "local", "ℓ"}},
	{name: "d", unit: "bit", rank: 1, answer: true, leads: true, synonyms: []string{"offload", "offloaded"}},
	{name: "p", unit: "W", rank: 1, answer: true, synonyms: []string{"power"}},
	{name: "tau", unit: "s", synonyms: []string{"τ", "slotlength"}},
	{name: "B", unit: "Hz", plausible: between(1e3, 1e11), synonyms: []string{"bandwidth", "bw"}},
	{name: "sigma2", unit: "W", twin: "sigma2_dBm",
		synonyms: []string{"noise", "noisepower", "n0", "σ2", "σ²", "sigmasq", "sigmasquared", "sig2"}},
	{name: "sigma2_dBm", twin: "sigma2"},
	{name: "eta", synonyms: []string{"η", "efficiency"}},
	{name: "C", unit: "cycles/bit", plausible: between(10, 1e5), synonyms: []string{"cycles", "cyclesperbit"}},
	{name: "zeta", unit: "J·s²/cycle³", synonyms: []string{"ζ", "capacitance"}},
	{name: "snr_gap", synonyms: []string{"γ", "Gamma"}},
	{name: "p_max", unit: "W"}, {name: "f_max", unit: "Hz"}, {name: "q_max", unit: "W"},
	{name: "battery", unit: "J", synonyms: []string{"smax", "batt"}}, {name: "deadline", unit: "slots"},
	{name: "A_mean", unit: "bit", optional: true}, {name: "h_mean", optional: true}, {name: "g_mean", optional: true},
	{name: "scheme", word: true, optional: true},
	{name: "objective", unit: "J", answer: true, extra: true},
	{name: "levels", rank: 1, answer: true, extra: true, private: true},
	{name: "prices", rank: 1, answer: true, extra: true, private: true},
	{name: "name", word: true, about: true},
	{name: "version", about: true, extra: true},
}

// Open reads instances of P1 from the first source. The schedules, if they are
// asked for, come from the last; there may be one source or two.
func Open(o Options, sources ...datafile.Source) (*Runs[*Document], error) {
	return openRuns(p1, o, sources, (*binding).document)
}

// ReadAnswer reads one line of the hunt protocol.
func ReadAnswer(line []byte, in *formulation.Instance) (verify.Candidate, error) {
	b, err := p1.readAnswer(line)
	if err != nil {
		return verify.Candidate{}, err
	}
	return b.answer(in)
}

func (b *binding) document() (d *Document, err error) {
	d = &Document{Notes: slices.Clone(b.notes), Added: b.added, PassedOver: b.passedOver()}
	if err := b.instance(d); err != nil {
		return nil, b.locate(err)
	}
	if b.Schedule {
		if d.Answer, err = b.answer(d.Instance); err != nil {
			return nil, b.locate(err)
		}
	}
	d.Constants, err = b.constants(d.valuesOf)
	return d, err
}

// valuesOf returns the number of slots N, or a parameter as it was taken, or nil.
func (d *Document) valuesOf(name string) []float64 {
	if name == "N" {
		return []float64{float64(d.Instance.Slots())}
	}
	for _, a := range d.Arrays() {
		if a.Name == name {
			return a.Values
		}
	}
	return nil
}

// passedOver returns the unknown names that hold one positive number.
func (b *binding) passedOver() map[string]float64 {
	var numbers map[string]float64
	for _, a := range b.unknown {
		if a.Problem == "" && len(a.Values) > 0 && a.Values[0] > 0 && constant(a.Values) {
			if numbers == nil {
				numbers = map[string]float64{}
			}
			numbers[shown(a)] = a.Values[0]
		}
	}
	return numbers
}

// linear returns the key's array in linear units, or nil if there is none.
func (b *binding) linear(name string) (*array, error) {
	a, err := b.usable(name)
	if err != nil || b.find(name).twin == "" {
		return a, err
	}
	inDB, err := b.usable(b.find(name).twin)
	if inDB == nil {
		return a, err
	}
	converted := *inDB
	offset := 0.0
	if name == "sigma2" {
		offset = 30 // dBm
	}
	converted.Values = make([]float64, len(inDB.Values))
	for i, x := range inDB.Values {
		converted.Values[i] = math.Pow(10, (x-offset)/10)
	}
	if a == nil {
		return &converted, nil
	}
	if !agree(a.Values, converted.Values) {
		return nil, a.Errorf("and %s disagree; keep one, or use --ignore %[1]s", inDB.Path())
	}
	return a, nil
}

// vector returns a value for each slot, or nil if the key is absent. A single
// number is repeated that many times.
func (b *binding) vector(name string, repeat int) ([]float64, error) {
	a, err := b.linear(name)
	switch {
	case a == nil || err != nil:
		return nil, err
	case a.Gap > 0:
		return nil, b.gapIn(a)
	case len(a.Dims()) > 1 && b.find(name).twin != "":
		return nil, a.Errorf("is a matrix, but A is a vector; give one power gain for each slot, " +
			"summed over the antennas. For many runs, make A a matrix too")
	case len(a.Dims()) > 1:
		return nil, a.Errorf("is a matrix; give a vector, with one value for each slot")
	case a.Single():
		return slices.Repeat(a.Values, repeat), nil
	}
	return append([]float64{}, a.Values...), nil
}

// meanings words the arrays that must be given.
var meanings = map[string]string{
	"A": "the bits that arrive in each slot",
	"h": "the power gain from the transmitter to the device",
	"g": "the power gain from the device to the access point",
	"l": "the bits computed locally in each slot",
	"d": "the bits offloaded in each slot",
}

// required is vector, for a key that the file must give.
func (b *binding) required(file, name string, repeat int) ([]float64, error) {
	if !b.has(b.find(name)) {
		return nil, fmt.Errorf("%s: %s is missing: %s; add it, or name yours with --map %[2]s=NAME",
			file, name, meanings[name])
	}
	return b.vector(name, repeat)
}

func (b *binding) instance(d *Document) (err error) {
	in := &formulation.Instance{Params: formulation.PaperParams()}
	d.Instance = in
	if in.Arrivals, err = b.required(b.file, "A", 1); err != nil {
		return err
	}
	if in.PowerGain, err = b.required(b.file, "h", in.Slots()); err != nil {
		return err
	}
	if in.OffloadGain, err = b.required(b.file, "g", in.Slots()); err != nil {
		return err
	}
	if d.Defaults, in.Limits, err = b.parameters(&in.Params); err != nil {
		return err
	}
	d.Means = map[string]float64{}
	for _, name := range meanKeys {
		if mean, given, err := b.scalar(name); err != nil {
			return err
		} else if !(mean >= 0 && mean <= math.MaxFloat64) {
			return b.byKey[name].Errorf("= %g is negative or not finite; give a mean in SI units, or leave it out",
				mean)
		} else if given {
			d.Means[name] = mean
		}
	}
	if a := b.byKey["name"]; a != nil && a.IsText {
		d.Name = a.Text
	}
	if in.Scheme, err = b.scheme(); err != nil {
		return err
	}
	if b.Scheme == "" && in.Scheme != "" && in.Scheme != formulation.Joint {
		d.Notes = append(d.Notes, fmt.Sprintf("the file asks for the scheme %s; --scheme overrides that", in.Scheme))
	}
	return in.Validate()
}

func (b *binding) scheme() (formulation.Scheme, error) {
	a := b.byKey["scheme"]
	if b.Scheme != "" || a == nil {
		return b.Scheme, nil
	}
	if a.Null {
		return "", a.Errorf("is empty; name one, here or with --scheme, or leave it out")
	}
	if !a.IsText {
		return "", a.Errorf("is not a word; choose one with --scheme, or use --ignore %s", shown(a))
	}
	scheme, err := formulation.ParseScheme(strings.ToLower(datafile.Trim(a.Text)))
	if err != nil {
		return "", fmt.Errorf("%s: %w, in the file or with --scheme", a.Place(0), err)
	}
	return scheme, nil
}

// parameters writes the given ones into p, and lists the others.
func (b *binding) parameters(p *formulation.Params) (defaults []string, limits formulation.Limits, err error) {
	for _, f := range p.Fields() {
		a, err := b.linear(f.Key)
		if a != nil && err == nil {
			*f.Value, _, err = b.onlyValue(a)
		}
		isTiny := f.Key == "zeta" || f.Key == "sigma2"
		switch {
		case err != nil:
			return nil, nil, err
		case a == nil:
			defaults = append(defaults, f.Key)
		case isTiny && *f.Value == 0 && a.Origin == datafile.Member && a.File != "--set":
			return nil, nil, a.Errorf("= 0, but it must be positive. Octave's jsonencode writes any number below "+
				"1e-15 as 0; save a MAT-file with save -v7, or use --set %s=VALUE", f.Key)
		}
	}
	limits = formulation.Limits{}
	for _, l := range formulation.AllLimits() {
		if a := b.byKey[string(l)]; a == nil || a.Null {
			continue
		}
		value, _, err := b.scalar(string(l))
		if err != nil {
			return nil, nil, err
		}
		if !math.IsInf(value, 1) {
			limits[l] = value
		}
	}
	return defaults, limits, nil
}

// Overrides reads --set for generated instances. Parameters not set are zero.
func Overrides(set map[string]float64) (params formulation.Params, limits formulation.Limits, err error) {
	b := &binding{schema: p1, Options: Options{Set: set}, byKey: map[string]*array{}}
	if err := p1.validate(b.Options); err != nil {
		return params, nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(set)) {
		if p1.find(name).rank > 0 || slices.Contains(meanKeys, name) {
			return params, nil, fmt.Errorf("--set %s: arrivals and gains are drawn at random here; "+
				"use --a-max and --distance", name)
		}
	}
	b.override()
	// Only on top of valid parameters is a zero that was set told from one that was not.
	whole := formulation.PaperParams()
	if _, _, err = b.parameters(&whole); err != nil {
		return params, nil, err
	}
	_, limits, _ = b.parameters(&params)
	return params, limits, b.locate(cmp.Or(whole.Validate(), limits.Validate()))
}

func (b *binding) answer(in *formulation.Instance) (c verify.Candidate, err error) {
	if c.Levels, err = b.vector("levels", in.Slots()); err != nil {
		return c, err
	}
	if c.Prices, err = b.vector("prices", in.Slots()); err != nil {
		return c, err
	}
	if c.Levels != nil && b.byKey["l"] == nil && b.byKey["d"] == nil && b.byKey["p"] == nil {
		return c, nil // a certificate of infeasibility
	}
	if c.Local, err = b.required(b.answerFile, "l", 1); err != nil {
		return c, err
	}
	if c.Offloaded, err = b.required(b.answerFile, "d", 1); err != nil {
		return c, err
	}
	if c.Power, err = b.vector("p", 1); err != nil {
		return c, err
	}
	if claimed, given, err := b.scalar("objective"); err != nil {
		return c, err
	} else if given {
		c.Claimed = &claimed
	}
	return c, c.Fits(in)
}

// locate adds the file and the line to an error about a key.
func (b *binding) locate(err error) error {
	var bad *formulation.FieldError
	if !errors.As(err, &bad) {
		return err
	}
	a := cmp.Or(b.byKey[bad.Key], b.byKey[b.find(bad.Key).twin])
	switch {
	case a == nil:
		return fmt.Errorf("%s: %w", b.file, err)
	case a.Origin == datafile.Variable && bad.Slot == 0:
		return fmt.Errorf("%s: %w. If %s is something else, use --map %s=NAME or --ignore %[3]s",
			a.Place(0), err, shown(a), bad.Key)
	}
	return fmt.Errorf("%s: %w", a.Place(bad.Slot), err)
}
