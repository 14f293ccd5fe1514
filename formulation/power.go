package formulation

import (
	"container/heap"
	"math"

	"wpmec/internal/proof/ksum"
)

// CheapestPower returns the transmit powers of least total that supply use[i]
// joules in each slot i within p_max and the battery. What those cannot supply
// is left unsupplied, for the judge to find.
//
// Each slot offers a lot of energy at its own price. A slot takes what it uses
// from the cheapest lots on offer, and only then is that energy bought. Of the
// rest, as much stays on offer as the battery could have held, cheapest first.
func (in *Instance) CheapestPower(use []float64) []float64 {
	pMax, battery := in.Limits.Of(MaxPower), in.Limits.Of(Battery)
	bought := make([]ksum.Sum, in.Slots())
	if math.IsInf(pMax, 1) && math.IsInf(battery, 1) {
		best := 0
		for i, h := range in.PowerGain {
			if h > in.PowerGain[best] {
				best = i
			}
			bought[best].Add(use[i])
		}
	} else {
		in.buyLots(use, bought)
	}
	power := make([]float64, in.Slots())
	for i, h := range in.PowerGain {
		if h > 0 {
			power[i] = min(pMax, bought[i].Value()/(in.SlotLength*in.Efficiency*h))
		}
	}
	return power
}

func (in *Instance) buyLots(use []float64, bought []ksum.Sum) {
	pMax, battery, gain := in.Limits.Of(MaxPower), in.Limits.Of(Battery), in.PowerGain
	// No lot is larger than could be used, so that the stock is finite.
	needed := 2 * ksum.Of(use)
	// One lot may serve thousands of slots, or thousands of lots one slot, so the
	// running amounts on both sides are compensated.
	left := make([]ksum.Sum, in.Slots())
	var stock ksum.Sum
	cheapest := &lots{before: func(i, j int) bool { return gain[i] > gain[j] || gain[i] == gain[j] && i > j }}
	dearest := &lots{before: func(i, j int) bool { return cheapest.before(j, i) }}

	// draw removes amount from the lots in order. A lot that the other order
	// has emptied is dropped when it comes up.
	draw := func(order *lots, amount float64, buy bool) {
		var wanted ksum.Sum
		wanted.Add(amount)
		for wanted.Value() > 0 && order.Len() > 0 {
			j := order.slots[0]
			take := min(wanted.Value(), left[j].Value())
			if buy {
				bought[j].Add(take)
			}
			stock.Add(-take)
			if take < left[j].Value() {
				left[j].Add(-take)
				return
			}
			wanted.Add(-take)
			left[j] = ksum.Sum{}
			heap.Pop(order)
		}
	}
	for i, h := range gain {
		if h > 0 {
			lot := min(in.SlotLength*in.Efficiency*h*pMax, use[i]+battery, needed)
			left[i].Add(lot)
			stock.Add(lot)
			heap.Push(cheapest, i)
			heap.Push(dearest, i)
		}
		draw(cheapest, use[i], true)
		draw(dearest, stock.Value()-battery, false)
	}
}

// lots is a heap of slots.
type lots struct {
	slots  []int
	before func(i, j int) bool
}

func (l *lots) Len() int           { return len(l.slots) }
func (l *lots) Less(a, b int) bool { return l.before(l.slots[a], l.slots[b]) }
func (l *lots) Swap(a, b int)      { l.slots[a], l.slots[b] = l.slots[b], l.slots[a] }
func (l *lots) Push(slot any)      { l.slots = append(l.slots, slot.(int)) }
func (l *lots) Pop() any           { l.slots = l.slots[:len(l.slots)-1]; return nil }
