// Puts an interactive chart in the place of each SVG one. If that fails, the SVG stays.
function drawCharts() {
  const options = JSON.parse(document.getElementById("options").textContent);
  const short = (x) => {
    const rounded = Number(x.toPrecision(6)), size = Math.abs(rounded);
    return size !== 0 && (size < 1e-2 || size >= 1e5) ? rounded.toExponential().replace("+", "") : String(rounded);
  };
  const draw = (box) => {
    const { echarts: option, log, ticks, step } = options[box.dataset.chart];
    const [x, y] = log.map((isLog) => (value) => short(isLog ? 10 ** value : value));
    [option.xAxis[0], option.yAxis[0]].forEach((axis, k) => {
      const values = ticks[k].map((tick) => tick.Value);
      const nearest = (value) => ticks[k].reduce((a, b) => (Math.abs(b.Value - value) < Math.abs(a.Value - value) ? b : a));
      axis.axisLabel = { formatter: (value) => nearest(value).Label, customValues: values };
      axis.axisTick = { customValues: values };
      axis.axisLine = { onZero: false };
    });
    option.yAxis[0].interval = step;
    option.xAxis[0].axisPointer = { label: { formatter: (at) => `${option.xAxis[0].name}: ${x(at.value)}` } };
    option.tooltip.valueFormatter = (value) => y(Array.isArray(value) ? value[1] : value);
    option.tooltip.confine = true;
    Object.assign(option.legend, { itemWidth: 18, itemHeight: 8, itemGap: 8 });
    for (const series of option.series) {
      if (series.areaStyle && !series.step) series.tooltip = { show: false }; // a confidence band
    }
    const live = box.appendChild(document.createElement("div"));
    live.className = "live";
    try {
      const chart = echarts.init(live, null, { renderer: "svg" });
      chart.setOption(option);
      addEventListener("resize", () => chart.resize());
      box.classList.add("drawn");
    } catch (error) {
      live.remove();
      throw error;
    }
  };
  // A chart that is folded away has no size, so it is drawn when it first shows.
  const drawShown = () => {
    for (const box of document.querySelectorAll(".chart:not(.drawn)")) {
      if (!box.closest("details:not([open])")) draw(box);
    }
  };
  document.addEventListener("toggle", drawShown, true);
  drawShown();
}
