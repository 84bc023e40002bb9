import { COLOURS } from "../../../src/plot/palettes.js";

export const DIAGNOSIS_STYLE = `
.toolbar { display: flex; flex-wrap: wrap; gap: 8px 14px; align-items: center; margin-bottom: 8px; }
.toolbar h2 { margin: 0 auto 0 0; }
.toolbar button, .toolbar select { min-width: 36px; max-width: 70vw; height: 34px; padding: 0 10px; border: 1px solid #aab3bc; border-radius: 4px; background: #fff; cursor: pointer; }
.toolbar button:disabled, .toolbar select:disabled { opacity: .45; cursor: default; }
#zoom { margin-left: auto; }
.viewer { display: grid; gap: 8px 24px; grid-template-columns: minmax(0, 1fr) 540px; }
#views { display: grid; gap: 8px; grid-auto-flow: column; grid-auto-columns: minmax(0, 1fr); margin-bottom: 10px; }
#views button { padding: 4px; border: 2px solid var(--rule); border-radius: 4px; background: #fff; font-size: 13px; cursor: pointer; }
#views button[aria-pressed=true] { border-color: var(--accent); color: var(--accent); font-weight: 600; }
#views svg { display: block; width: 100%; max-height: 100px; margin-bottom: 2px; pointer-events: none; }
#map-title { margin: 0; font-size: 13px; font-weight: 600; }
#stage { position: relative; }
#map { display: block; width: 100%; cursor: crosshair; touch-action: pan-y; user-select: none; -webkit-user-select: none; }
#map.zoomed { cursor: grab; touch-action: none; }
.classes image { image-rendering: pixelated; }
.field { color: #fffb; }
.classes, #lot-map { color: var(--muted); }
.halo, .sound, .defective, .untested { fill: none; stroke-linecap: round; }
.halo { stroke: #17212b55; stroke-width: 2.2; }
.halo.wide { stroke: #fff; stroke-width: 5; }
.sound { stroke: #fff; stroke-width: .9; }
.classes .sound, .legend .sound { stroke: var(--muted); }
.classes .halo:not(.wide), .legend .halo { stroke: none; }
.defective { stroke: ${COLOURS.vermilion}; stroke-width: 2.6; }
.untested { stroke: var(--ink); stroke-width: 1.8; }
.via-name, .port-name { fill: var(--ink); stroke: #fff; stroke-width: 3.5; stroke-linejoin: round; paint-order: stroke; font-size: 13px; font-weight: 700; text-anchor: middle; }
.port-name { font-size: 12px; font-weight: 400; }
.chosen { fill: none; stroke: ${COLOURS.yellow}; stroke-width: 2.5; }
#tooltip { position: absolute; z-index: 1; width: 250px; padding: 8px 10px; border: 1px solid #8a949e; border-radius: 4px; background: #fff; box-shadow: 0 2px 8px #0003; font-size: 13px; pointer-events: none; }
#tooltip dl { display: grid; grid-template-columns: auto auto; margin: 4px 0 0; }
#tooltip dt { color: var(--muted); }
#tooltip dd { margin: 0; text-align: right; }
#ranking h3 { margin-top: 0; }
#ranking .table { max-height: 540px; }
#ranking th, #ranking td { padding-inline: 4px; font-size: 13px; }
#ranking .badge { padding-inline: 4px; }
#ranking th:not([aria-sort]) button::after { content: none; }
#vias td button { padding: 0; border: 0; background: none; color: var(--accent); text-decoration: underline; cursor: pointer; }
#lot-units .table { max-height: 380px; }
#units td:last-child:not(:empty) { min-width: 280px; }
#fit, #bench { width: auto; }
#verdict small { color: var(--muted); font-size: 13px; font-weight: 400; }
.set-aside { stroke: #ff4fd8; stroke-width: 6; stroke-linecap: square; vector-effect: non-scaling-stroke; }
#bench-trends { display: flex; flex-wrap: wrap; gap: 0 24px; }
#bench-trends h3 { margin: 6px 0 2px 54px; }
#bench-trends h3::first-letter { text-transform: uppercase; }
.trend { fill: ${COLOURS.blue}; stroke: ${COLOURS.blue}; }
.zero { stroke: var(--rule); }
#vias tbody tr:hover { background: var(--wash); }
.failures { fill: ${COLOURS.vermilion}; stroke: #fff; }
.rate { white-space: nowrap; }
.bar { display: inline-block; height: 10px; margin-right: 6px; background: ${COLOURS.vermilion}; }
@media (max-width: 1000px), print { .viewer { display: block; } }
@media (max-width: 600px) {
  #ranking th, #ranking td { padding-inline: 3px; }
  #views { gap: 4px; }
  #views button { padding: 2px 0; font-size: 10px; }
  #units tr { display: grid; grid-template-columns: 1fr 92px 1.2fr 72px; border-bottom: 1px solid var(--rule); overflow-wrap: anywhere; }
  #units tr > * { border: 0; }
  #units td:last-child { grid-column: 1 / -1; padding-top: 0; color: var(--muted); }
  #units :is(th:last-child, td:last-child:empty, tr > :nth-child(5)), #vias tr > :is(:nth-child(4), :nth-child(5)) { display: none; }
  .bar { display: none; }
}
@media print {
  #ranking .table, #lot-units .table { max-height: none; }
  #ranking th, #ranking td { font-size: 11px; }
  #map { max-height: 100mm; }
  #tooltip, #chosen { display: none; }
  #unit-head, #map-panel, #bench-trends > div { break-inside: avoid; }
  #unit-head { break-after: avoid; }
  #bench-trends svg { width: 200px; }
  #bench-trends h3 { margin-left: 0; font-size: 11px; }
}
`;
