package main

type proofTally struct{ proven, wrong int }

func (t *proofTally) add(string, answer) {}
