// Draws the benchmark's bar chart as SVG.
const [width, labelWidth, barHeight, step] = [760, 230, 16, 22];

const text = (x, y, content, more = '') => `<text x="${x}" y="${y}"${more}>${content}</text>`;

function bar(name, ratio, y, scale) {
  const length = Math.round(ratio * scale);
  const fill = name.startsWith('json-policy') ? '#0b62b8' : '#9aa4ae';
  return [
    text(labelWidth - 8, y + 13, name, ' text-anchor="end"'),
    `<rect x="${labelWidth}" y="${y}" width="${length}" height="${barHeight}" fill="${fill}"/>`,
    text(labelWidth + length + 6, y + 13, ratio.toFixed(2)),
  ];
}

/** @param panels For each heading, the time of each contender as a multiple of the mapper's. */
export function barChart(title, panels) {
  const longest = Math.max(...Object.values(panels).flatMap(Object.values));
  const scale = (width - labelWidth - 60) / longest;
  const parts = [text(12, 24, title)];
  let y = 32;
  for (const [heading, ratios] of Object.entries(panels)) {
    parts.push(text(12, y + 22, heading, ' font-weight="bold"'));
    y += 30;
    for (const [name, ratio] of Object.entries(ratios).sort(([, a], [, b]) => a - b)) {
      parts.push(...bar(name, ratio, y, scale));
      y += step;
    }
  }
  const size = `width="${width}" height="${y + 12}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="13" fill="#1f2328">
<rect ${size} fill="#fff"/>
${parts.join('\n')}
</svg>
`;
}
