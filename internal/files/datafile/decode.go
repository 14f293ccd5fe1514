package datafile

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// codePage guesses the encoding of text that is not Unicode. Our keys and numbers
// are the same in all of them, so Windows-1252 will do, unless what looks like a
// backslash is the second byte of a Japanese or Chinese character.
func codePage(data []byte) encoding.Encoding {
	for i := 1; i < len(data); i++ {
		if data[i] != '\\' || data[i-1] < 0x81 {
			continue
		}
		for _, page := range []encoding.Encoding{japanese.ShiftJIS, simplifiedchinese.GBK} {
			decoded, err := page.NewDecoder().Bytes(data)
			if err == nil && !bytes.ContainsRune(decoded, utf8.RuneError) {
				return page
			}
		}
		break
	}
	return charmap.Windows1252
}

// Decode returns the text in UTF-8.
func Decode(data []byte) (string, error) {
	var from encoding.Encoding
	switch has := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }; {
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		from = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case has("\xff\xfe"), has("\xfe\xff"), len(data) > 3 && data[0] != 0 && data[1] == 0:
		from = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case len(data) > 3 && data[0] == 0 && data[1] != 0:
		from = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case !utf8.Valid(data):
		data = bytes.TrimPrefix(data, []byte("\ufeff"))
		from = codePage(data)
	}
	if from != nil {
		var err error
		if data, err = from.NewDecoder().Bytes(data); err != nil {
			return "", err
		}
	}
	// Old programs end a text with Ctrl-Z.
	content := strings.TrimRight(strings.TrimLeft(string(data), "\ufeff"), "\x1a\x00")
	if strings.ContainsRune(content, 0) {
		return "", errors.New("this is a binary file of no known kind; " +
			"give JSON, CSV, .xlsx, .npz, or a MAT-file of level 5")
	}
	return content, nil
}
