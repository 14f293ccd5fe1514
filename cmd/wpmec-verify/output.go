package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"wpmec/internal/files/atomicfile"
	"wpmec/internal/files/datafile"
	"wpmec/reports"
)

// output holds the flags that say where results go, and sends them there.
type output struct {
	json            bool
	report, echarts string

	c         *cli.Context
	meta      reports.Meta
	unwritten error
}

func (o *output) flags(withReport bool) []cli.Flag {
	flags := []cli.Flag{
		switchFlag(&o.json, "json", "print one JSON object, and nothing else, on standard output"),
		stringFlag(&o.echarts, "echarts",
			"put ECharts 5.6.0 from `FILE` in the report, for interactive charts without a network"),
	}
	if withReport {
		flags = append(flags, stringFlag(&o.report, "report", "write an HTML report to `FILE`; \"\" for none"))
	}
	return flags
}

// prepare finds the faults that would otherwise show only after the work is
// done. out is the command's other output file, if any.
func (o *output) prepare(c *cli.Context, out string, inputs ...string) (err error) {
	o.c = c
	o.meta = reports.Meta{Version: c.App.Version, Command: commandLine(givenArguments(c)...)}
	if o.echarts != "" {
		if o.meta.ECharts, err = os.ReadFile(o.echarts); err != nil {
			return fmt.Errorf("--echarts: %w; give the path of echarts.min.js", err)
		} else if !bytes.Contains(o.meta.ECharts, []byte("echarts")) {
			return fmt.Errorf("--echarts %s: this is not ECharts; give dist/echarts.min.js of version 5.6.0", o.echarts)
		}
	}
	if atomicfile.Same(out, o.report) && out != os.DevNull {
		return fmt.Errorf("--out %s and --report %s are one file; give each its own", out, o.report)
	}
	if slices.Contains(otherFormats, strings.ToLower(filepath.Ext(o.report))) {
		return fmt.Errorf("--report %s: a report is an HTML page; end the name in .html. "+
			"For a PDF, print that page from a browser", o.report)
	}
	inputs = append(inputs, o.echarts)
	return cmp.Or(datafile.CanSave(out), o.writable(out, inputs), o.writable(o.report, inputs))
}

// otherFormats are the endings that promise something other than HTML.
var otherFormats = []string{
	".pdf", ".png", ".svg", ".jpg", ".jpeg", ".eps", ".ps", ".doc", ".docx", ".odt", ".md", ".tex",
	".json", ".jsonl", ".csv", ".tsv", ".mat", ".xlsx", ".npz", ".mod",
}

func (o *output) writable(path string, inputs []string) error {
	switch {
	case path == "":
		return nil
	case path == "-":
		return errors.New("cannot write a file to -; give a file name, or use --json for standard output")
	case o.json && atomicfile.Stream(path) == os.Stdout:
		return fmt.Errorf("cannot write %s: with --json, standard output holds one object and nothing else; "+
			"give a file name", path)
	}
	for _, input := range inputs {
		if info, err := os.Stat(input); err == nil && info.Mode().IsRegular() && atomicfile.Same(input, path) {
			return fmt.Errorf("cannot write %s: it is an input, and would be lost; give another name", path)
		}
	}
	return atomicfile.Check(path)
}

// note tells the user something beside the result, and keeps it for the report.
func (o *output) note(notes ...string) {
	for _, note := range notes {
		fmt.Fprintln(o.c.App.ErrWriter, forTerminal(o.c.App.ErrWriter, "note: "+printable(note)))
	}
	o.meta.Notes = append(o.meta.Notes, notes...)
}

// written notes a failure to write, which ends the command only after the
// verdict is printed. It returns the path, or "" if nothing was written.
func (o *output) written(path string, err error) string {
	if err != nil {
		o.unwritten = errors.Join(o.unwritten, err)
		return ""
	}
	return path
}

// writeReport writes the page, if one is wanted.
func (o *output) writeReport(page func(io.Writer, reports.Meta) error) {
	if o.report != "" {
		err := atomicfile.Write(o.report, func(w io.Writer) error { return page(w, o.meta) })
		o.report = o.written(o.report, err)
	}
}

// finish prints the result in the form that was asked for, and ends the command.
func (o *output) finish(status exitStatus, asJSON func() object, forPeople func() *screen) error {
	var err error
	if o.json {
		err = writeJSON(o.c.App.Writer, asJSON())
	} else {
		_, err = io.WriteString(o.c.App.Writer, strings.Join(forPeople().blocks, "\n"))
	}
	return cmp.Or(err, o.unwritten, error(status))
}

func givenArguments(c *cli.Context) []string {
	args, _ := c.App.Metadata["args"].([]string)
	return args
}
