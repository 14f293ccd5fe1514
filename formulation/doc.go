// Package formulation states problem P1 of Wang, Xu and Cui, "Optimal Energy
// Allocation and Task Offloading Policy for Wireless Powered Mobile Edge
// Computing Systems". Numbers in brackets, here and in every other package, are
// the paper's equation numbers.
//
// An energy transmitter (ET) charges a device by radio. In each of N slots of
// τ seconds, Aᵢ task bits arrive. The device computes ℓᵢ bits itself and
// offloads dᵢ, and the ET transmits at pᵢ watts.
//
//	κ = ζC³/τ²      w = τB/ln 2      eᵢ = τΓσ²/gᵢ
//	Eᵢ(ℓ, d) = κℓ³ + eᵢ·(exp(d/w) − 1)                       (3), (5)
//
//	minimise          Σ τ·pᵢ   over p, ℓ, d ≥ 0              (7a)
//	energy causality  Σ_{j≤i} Eⱼ ≤ Σ_{j≤i} τηhⱼ·pⱼ           (7b)
//	task causality    Σ_{j≤i} (ℓⱼ + dⱼ) ≤ Σ_{j≤i} Aⱼ         (7c)
//	completion        equality in (7c) at i = N              (7d)
//
// Two multipliers belong to each slot. The level ωᵢ is what one more bit
// arriving in slot i would cost the ET. The price βᵢ is what one more joule used
// in slot i would cost it: 1/(ηh′ᵢ) with h′ᵢ = max(h₁..hᵢ), unless limits bind.
// Sᵢ is the stored energy and Qᵢ the task queue after slot i.
//
// All quantities are in SI units. Slices are indexed from 0, but a slot number
// in a field or a message counts from 1, as in the paper.
package formulation
