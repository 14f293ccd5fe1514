package language

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"strconv"
	"strings"

	"wpmec/internal/files/datafile"
)

// Unpack returns a file's text, gzipped or not, in UTF-8 and with \n line ends.
func Unpack(file string, data []byte) (string, error) {
	if bytes.HasPrefix(data, []byte("\x1f\x8b")) {
		z, err := gzip.NewReader(bytes.NewReader(data))
		if err == nil {
			data, err = io.ReadAll(io.LimitReader(z, datafile.MaxBytes+1))
		}
		if err != nil {
			return "", fmt.Errorf("%s: the gzip file is damaged or cut short; fetch or pack it again", file)
		}
	}
	if len(data) > datafile.MaxBytes {
		return "", TooLarge(file)
	}
	content, err := datafile.Decode(data)
	if err != nil {
		return "", fmt.Errorf("%s: this is a binary file; give a model, or MPS, QPS or SDPA", file)
	}
	return strings.ReplaceAll(strings.ReplaceAll(content, "\r\n", "\n"), "\r", "\n"), nil
}

// TooLarge returns the error for a file of more than datafile.MaxBytes.
func TooLarge(file string) error {
	return fmt.Errorf("%s: the model is over the limit of %d MiB; give a smaller one", file, datafile.MaxBytes>>20)
}

var fortranExponent = strings.NewReplacer("d", "e", "D", "e")

// ParseNumber is strconv.ParseFloat, but also takes Fortran's D for the exponent, and
// reports an underflow: a number that is not 0 as it is written, and has become 0.
func ParseNumber(written string) (x float64, underflows bool, err error) {
	x, err = strconv.ParseFloat(fortranExponent.Replace(written), 64)
	if exponent := strings.IndexAny(written, "eEdD"); exponent >= 0 {
		written = written[:exponent]
	}
	return x, x == 0 && strings.ContainsAny(written, "123456789"), err
}
