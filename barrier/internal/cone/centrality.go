package cone

// spread is the factor by which a product s·z may differ from μ and still count as central.
const spread = 10

// AimCentrally begins one of Gondzio's centrality correctors. It looks at the
// products s·z after those steps along the direction, and adds to q the change of z
// that brings each to within spread of μ. It leaves that change in dz, by bound.
func (o Orthant) AimCentrally(mu float64, trial Steps, dx, q, dz []float64) {
	for k := range o {
		b := &o[k]
		product := (b.Distance + trial.Primal*dx[b.Column]) * (b.Z + trial.Dual*b.dz)
		target := float64(b.Weight) * mu
		change := 0.0
		if product < target/spread {
			change = target/spread - product
		} else if product > target*spread {
			// A huge product is not worth the whole corrector.
			change = max(target*spread-product, -target*spread)
		}
		dz[k] = change / b.Distance
		q[b.Column] += dz[k]
	}
}

// CorrectCentrally makes dz the Δz of the direction dx plus that correction, and
// returns their steps to the boundary, up to most.
func (o Orthant) CorrectCentrally(dx, correction, dz []float64, most float64) Steps {
	primal, dual := -1/most, -1/most // the steepest relative falls so far
	for k := range o {
		b := &o[k]
		j := b.Column
		dz[k] += b.dz - b.Z*correction[j]/b.Distance
		if fall := (dx[j] + correction[j]) / b.Distance; fall < primal {
			primal = fall
		}
		if fall := dz[k] / b.Z; fall < dual {
			dual = fall
		}
	}
	return Steps{-1 / primal, -1 / dual}
}

// Accept takes dz for the direction's Δz.
func (o Orthant) Accept(dz []float64) {
	for k := range o {
		o[k].dz = dz[k]
	}
}
