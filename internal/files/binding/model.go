package binding

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"wpmec/formulation/model"
	"wpmec/internal/files/datafile"
	"wpmec/verify/general"
)

// ModelDocument is what a file holds of one instance of a model.
type ModelDocument struct {
	Name     string
	Instance *model.Instance
	Answer   general.Candidate // any point, certificate and claimed objective
	Added    []string          // the parameters that the point's file gave
	// ClaimName is the file's name for the claim, if that is the objective's own,
	// and ClaimRows how often it stands there.
	ClaimName string
	ClaimRows int
	// Unanswered is an error unless the instance is infeasible: a table that we save has no answer for such a run.
	Unanswered error
	// Constants holds each name that is one number in this run, ours or not. It has Options.By.
	Constants map[string]float64
	Notes     []string
	// Workspace is nil unless the model is a CVX block.
	Workspace *Workspace
}

// modelSchema is a model's names, and ours under names that the model leaves free.
type modelSchema struct {
	*schema
	model                           *model.Model
	objective, multipliers, tangent string
	title, version                  string
	// claim is the objective's own name, if that is another key.
	claim string
	// packed, if the variables are a matrix's columns, names one vector that holds them all.
	packed string
}

func newModelSchema(m *model.Model) *modelSchema {
	s := &modelSchema{schema: &schema{byName: map[string]*key{}, element: "element"}, model: m}
	naming := m.Naming()
	add := func(k *key) string {
		k.anyUnit = true
		for s.byName[k.name] != nil {
			k.name += "_"
		}
		s.keys = append(s.keys, k)
		s.byName[k.name] = k
		return k.name
	}
	for _, arrays := range []bool{true, false} { // the arrays come first
		for _, p := range m.Params {
			if p.Rank > 0 == arrays {
				add(&key{
					name: p.Name, rank: p.Rank, fills: arrays, truths: !p.Size,
					leads: !p.Size, counts: p.Size, private: p.Derived, derived: p.Derived,
				})
			}
		}
	}
	namesColumns := naming.Packed && !naming.Unnamed
	for _, v := range m.Variables {
		add(&key{name: v.Name, rank: v.Rank, answer: true, leads: true, private: namesColumns, truths: true})
	}
	if namesColumns {
		s.packed = add(&key{name: "x", rank: 1, answer: true, leads: true, private: true, truths: true})
	}
	s.objective = add(&key{name: "objective", answer: true, extra: true})
	s.multipliers = add(&key{name: "multipliers", rank: 1, answer: true, extra: true, private: true})
	s.tangent = add(&key{name: "tangent", rank: 1, answer: true, extra: true, private: true})
	s.title = add(&key{name: "name", word: true, about: true})
	s.version = add(&key{name: "version", about: true, extra: true})
	if name := naming.Objective; name != "" && s.find(name) == nil {
		s.claim = add(&key{name: name, answer: true, extra: true, private: true, exact: true})
	}
	return s
}

// withIndices adds what reading a table needs to know of the model's indices.
func (s *modelSchema) withIndices() *modelSchema {
	naming := s.model.Naming()
	for _, k := range s.keys {
		k.indices, k.sparse = naming.Indices[k.name], naming.Sparse[k.name]
		for _, index := range slices.Concat(k.indices, k.sparse) {
			s.indexNames = append(s.indexNames, index.Names...)
		}
	}
	slices.Sort(s.indexNames)
	isKey := func(name string) bool { return s.find(name) != nil }
	s.indexNames = slices.DeleteFunc(slices.Compact(s.indexNames), isKey)
	return s
}

// OpenModel is Open for a model. There may be no source, if the model is complete.
func OpenModel(m *model.Model, o Options, sources ...datafile.Source) (*Runs[*ModelDocument], error) {
	if len(sources) == 0 {
		sources = []datafile.Source{{Name: m.Name, Data: []byte("{}")}}
	}
	if m.Naming().Workspace {
		return openWorkspaces(m, o, sources)
	}
	s := newModelSchema(m).withIndices()
	return openRuns(s.schema, o, sources, s.document)
}

// ModelOverrides reads --set for drawn instances.
func ModelOverrides(m *model.Model, set map[string]float64) (model.Data, error) {
	data := model.Data{}
	for name, value := range set {
		data[name] = model.Number(value)
	}
	return data, newModelSchema(m).validate(Options{Set: set})
}

// ReadPoint reads one line of the hunt protocol for a model.
func ReadPoint(line []byte, in *model.Instance) (general.Candidate, error) {
	s := newModelSchema(in.Model)
	b, err := s.readAnswer(line)
	if err != nil {
		return general.Candidate{}, err
	}
	answer, err := s.answer(b)
	if err == nil {
		_, err = in.Flatten(answer.Point)
	}
	return answer, err
}

func (s *modelSchema) document(b *binding) (d *ModelDocument, err error) {
	d = &ModelDocument{Notes: slices.Clone(b.notes), Added: b.added}
	if a := b.byKey[s.title]; a != nil && a.IsText {
		d.Name = a.Text
	}
	data, derived := model.Data{}, model.Data{}
	for _, p := range s.model.Params {
		to := data
		if p.Derived {
			to = derived
		}
		if err := b.read(to, p.Name); err != nil {
			return nil, err
		}
	}
	if b.Schedule {
		if d.Answer, err = s.answer(b); err != nil {
			return nil, err
		}
		maps.Copy(data, d.Answer.Point)
	}
	if d.Instance, err = s.model.Instance(data); err != nil {
		return nil, b.locateData(err)
	}
	for _, p := range s.model.Params {
		given, ok := derived[p.Name]
		if own, known := d.Instance.Params[p.Name]; ok && known && !agree(given.Values, own.Values) {
			a := b.byKey[p.Name]
			return nil, a.Errorf("differs from the value that %s sets itself; "+
				"use --ignore %s, or declare it there with default in place of :=", s.model.Name, shown(a))
		}
	}
	if b.Schedule && (d.Answer.Point != nil || d.Answer.Tangent == nil) {
		_, err = d.Instance.Flatten(d.Answer.Point)
		if err != nil && d.Answer.Point == nil && b.isSaved(b.all) {
			d.Unanswered = b.locateData(err)
		} else if err != nil {
			return nil, b.locateData(err)
		}
	}
	if err := cmp.Or(b.checkSets(d.Instance), b.checkLabels(d.Instance)); err != nil {
		return nil, err
	}
	if a := b.byKey[s.claim]; a != nil && !isClaim(a) {
		d.Notes = append(d.Notes, fmt.Sprintf("%s: passed over %s, which is not one number", a.File, shown(a)))
	} else if a != nil && b.byKey[s.objective] == nil {
		d.ClaimName, d.ClaimRows = shown(a), len(a.Values)
	}
	d.Constants, err = b.constants(func(name string) []float64 { return d.Instance.Params[name].Values })
	return d, err
}

// read copies a key's values into the data, if the file gives them.
func (b *binding) read(to model.Data, name string) error {
	a, err := b.usable(name)
	switch {
	case a == nil:
		return err
	case b.find(name).rank == 0:
		value, _, err := b.onlyValue(a)
		to[name] = model.Number(value)
		return err
	case a.Gap > 0 && !b.endsHonestly(b.find(name), a):
		return b.gapIn(a)
	case a.Gap > 0:
		to[name] = model.Vector(a.Values...)
	default:
		to[name] = model.Array{Shape: a.Shape, Values: a.Values}
	}
	return nil
}

func (s *modelSchema) answer(b *binding) (c general.Candidate, err error) {
	point, extra := model.Data{}, model.Data{}
	for _, v := range s.model.Variables {
		if err := b.read(point, v.Name); err != nil {
			return c, err
		}
	}
	for _, name := range []string{s.objective, s.multipliers, s.tangent, s.packed} {
		if err := b.read(extra, name); err != nil {
			return c, err
		}
	}
	if x, given := extra[s.packed]; given && len(point) == 0 {
		if len(x.Values) != len(s.model.Variables) {
			return c, b.byKey[s.packed].Errorf("has %d values, but %s has %d columns; give one for each, in its order",
				len(x.Values), s.model.Name, len(s.model.Variables))
		}
		for j, v := range s.model.Variables {
			point[v.Name] = model.Number(x.Values[j])
		}
	}
	if len(point) > 0 {
		c.Point = point
	}
	if claimed, given := extra[s.objective]; given {
		c.Claimed = &claimed.Values[0]
	}
	if a := b.byKey[s.claim]; a != nil && isClaim(a) {
		claimed, _, err := b.scalar(s.claim)
		if err != nil {
			return c, err
		}
		if c.Claimed != nil && !datafile.Agree(claimed, *c.Claimed) {
			return c, a.Errorf("= %g, but %s = %g; keep one claim, or use --ignore %s",
				claimed, s.objective, *c.Claimed, shown(a))
		}
		c.Claimed = &claimed
	}
	if tangent, given := extra[s.tangent]; given {
		c.Multipliers, c.Tangent = extra[s.multipliers].Values, tangent.Values
	}
	return c, nil
}

// isClaim reports whether an array under the objective's name is meant as its value.
// One that varies is rather its terms, or its history. Only a table has to repeat one number.
func isClaim(a *array) bool {
	return !a.Null && (len(a.Values) == 1 || a.Origin == datafile.Column && constant(a.Values))
}

// locateData adds the file and the line to an error about one name's data.
func (b *binding) locateData(err error) error {
	var bad interface{ DataName() string }
	if !errors.As(err, &bad) {
		return err
	}
	if a := b.byKey[bad.DataName()]; a != nil {
		return fmt.Errorf("%s: %w", a.Place(0), err)
	}
	return fmt.Errorf("%s: %w", b.answerFile, err)
}

// Arrays lists every parameter, and the answer. With packed, the columns of an
// MPS file come as one vector, since their names need not be legal elsewhere.
func (d *ModelDocument) Arrays(packed bool) []*array {
	m := d.Instance.Model
	if m.Naming().Workspace {
		return d.workspaceArrays()
	}
	answer := d.Answer
	s := newModelSchema(m)
	arrays := []*array{datafile.Number(s.version, Version)}
	if d.Name != "" {
		arrays = append(arrays, datafile.Word(s.title, d.Name))
	}
	add := func(declarations []model.Declaration, data model.Data) {
		for _, declared := range declarations {
			if a, known := data[declared.Name]; known {
				arrays = append(arrays, &array{Name: declared.Name, Shape: a.Shape, Values: a.Values})
			}
		}
	}
	add(m.Params, d.Instance.Params)
	if answer.Claimed != nil {
		arrays = append(arrays, datafile.Number(s.objective, *answer.Claimed))
	}
	const mostNamed = 5000 // well within the names that a file may have
	packed = packed || len(m.Variables) > mostNamed
	if x, err := d.Instance.Flatten(answer.Point); packed && s.packed != "" && err == nil {
		arrays = append(arrays, datafile.Vector(s.packed, x))
	} else {
		add(m.Variables, answer.Point)
	}
	return d.withCertificate(arrays, s.multipliers, s.tangent)
}

// withCertificate adds the answer's multipliers and tangent under those names, if it has them.
func (d *ModelDocument) withCertificate(arrays []*array, multipliers, tangent string) []*array {
	if len(d.Answer.Multipliers) > 0 {
		arrays = append(arrays, datafile.Vector(multipliers, d.Answer.Multipliers))
	}
	if len(d.Answer.Tangent) > 0 {
		arrays = append(arrays, datafile.Vector(tangent, d.Answer.Tangent))
	}
	return arrays
}

// WriteJSON writes the document as one line.
func (d *ModelDocument) WriteJSON(to io.Writer) error { return datafile.WriteJSON(to, d.Arrays(false)) }
