package reports

import (
	"bytes"
	"context"
	"crypto/sha512"
	"encoding/base64"
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"wpmec/formulation/scenario"
	"wpmec/verify/crosscheck"
)

// skip fails under .ci/run, which installs what the test needs.
func skip(t *testing.T, why string) {
	if os.Getenv("WPMEC_NO_SKIP") != "" {
		t.Fatal(why)
	}
	t.Skip(why)
}

// browse returns the page's DOM once its scripts have run, and what they logged.
// No host name resolves, so nothing is fetched.
func browse(t *testing.T, page []byte) (dom, console string) {
	var browser string
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil && browser == "" {
			browser = path
		}
	}
	if browser == "" {
		skip(t, "the browser test is skipped: Chromium is not on the PATH")
	}
	// Not t.TempDir, which fails if the browser's helpers are slow to leave.
	folder, err := os.MkdirTemp("", "browser")
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "page.html")
	if err != nil || os.WriteFile(path, page, 0o600) != nil {
		t.Fatal(err)
	}
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
		"--disable-background-networking", "--disable-component-update", "--disable-sync",
		"--user-data-dir=" + folder, "--host-resolver-rules=MAP * ~NOTFOUND",
		"--enable-logging=stderr", "--virtual-time-budget=2000", "--dump-dom", "file://" + path,
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	var log bytes.Buffer
	cmd := exec.CommandContext(ctx, browser, args...)
	cmd.Stderr = &log
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %s", err, &log)
	}
	for line := range strings.Lines(log.String()) {
		if strings.Contains(line, "CONSOLE") {
			console += line
		}
	}
	return string(out), console
}

func TestInABrowser(t *testing.T) {
	const name = `</script><script>console.log("ran")</script><img src=x onerror=alert(1)> __f__x__f__`
	r, err := crosscheck.Solve(t.Context(), scenario.Config{Slots: 20}.Trial(1), crosscheck.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r.Schedules[0].Name = name // which reaches the legends and the charts' data
	opened := func(t *testing.T, echarts []byte) (dom string, charts int) {
		var page bytes.Buffer
		if err := Instance(&page, r, Meta{Title: name, Notes: []string{name}, ECharts: echarts}); err != nil {
			t.Fatal(err)
		}
		dom, console := browse(t, page.Bytes())
		charts = strings.Count(dom, `<div class="still"><svg`)
		escaped := strings.Contains(dom, `<p id="title">&lt;/script&gt;&lt;script&gt;console`)
		if console != "" || charts != 10 || strings.Contains(dom, "<img src=\"x\"") || !escaped {
			t.Errorf("%d charts, or the name did not stay text; the console says %q", charts, console)
		}
		return dom, charts
	}
	t.Run("errors are seen", func(t *testing.T) {
		_, console := browse(t, []byte("<script>undefinedFunction()</script>"))
		if !strings.Contains(console, "Uncaught") {
			t.Errorf("the console says %q", console)
		}
	})
	t.Run("nothing is cut on a phone", func(t *testing.T) {
		// A frame gives the width, since the browser's own window cannot be that narrow.
		frames := `<script>function measure(f) {
			const d = f.contentDocument;
			d.querySelectorAll("details").forEach((x) => (x.open = true));
			const isCut = (x) => x.getBoundingClientRect().right > 390 || x.scrollWidth > x.clientWidth + 1;
			f.title = [...d.querySelectorAll("td, p, pre, h1")].some(isCut) ? "cut" : "whole";
		}</script>`
		pages := everyKindOfPage(t)
		for _, page := range pages {
			frames += `<iframe width="390" onload="measure(this)" srcdoc="` + html.EscapeString(page) + `"></iframe>`
		}
		dom, _ := browse(t, []byte(`<meta charset="utf-8">`+frames))
		if strings.Count(dom, `title="whole"`) != len(pages) {
			t.Errorf("%d of %d pages are whole", strings.Count(dom, `title="whole"`), len(pages))
		}
	})
	t.Run("without ECharts", func(t *testing.T) {
		if dom, _ := opened(t, nil); strings.Contains(dom, `class="chart drawn"`) {
			t.Error("an SVG chart was hidden with nothing in its place")
		}
	})
	t.Run("with ECharts", func(t *testing.T) {
		source, err := os.ReadFile(os.Getenv("WPMEC_ECHARTS"))
		if err != nil {
			skip(t, "the browser test with ECharts is skipped: WPMEC_ECHARTS does not name echarts.min.js 5.6.0")
		}
		sum := sha512.Sum384(source)
		if !strings.Contains(pageHTML, "sha384-"+base64.StdEncoding.EncodeToString(sum[:])) {
			t.Error("the page's integrity hash is not that of this ECharts")
		}
		dom, charts := opened(t, source)
		live := strings.Split(dom, `<div class="live"`)[1:]
		if strings.Count(dom, `class="chart drawn"`) != charts || len(live) != charts {
			t.Fatalf("ECharts drew %d of %d charts", len(live), charts)
		}
		for k, chart := range live {
			if chart, _, _ = strings.Cut(chart, "</svg>"); !strings.Contains(chart, `stroke="#0072b2"`) {
				t.Errorf("chart %d has no line", k)
			}
		}
	})
}
