package datafile

import (
	"regexp"
	"strings"
)

var blockName = regexp.MustCompile(`\.m(?::(\d+))?$`)

// SplitBlockName splits a name such as main.m:87 into the file and the digits of the line, if it has any.
// It reports whether the name is one of MATLAB code. Any other is returned whole.
func SplitBlockName(name string) (file, digits string, isCode bool) {
	parts := blockName.FindStringSubmatch(name)
	if parts == nil {
		return name, "", false
	}
	return strings.TrimSuffix(name, ":"+parts[1]), parts[1], true
}
