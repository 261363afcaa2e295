"""The report's style sheet, for a phone, a screen and paper."""

from ..picture.palette import FAULT

#: The paper's size is the reader's choice. Its margins leave 186 mm of an A4 page.
STYLE = """
:root{color-scheme:only light;--line:#d5d8dc;--soft:#565c64;--fault:FAULT}
*{box-sizing:border-box}
body{margin:0 auto;padding:24px 20px;max-width:1120px;background:#fff;color:#16181b;
 font:16px/1.45 Helvetica,Arial,sans-serif;overflow-wrap:anywhere;-webkit-text-size-adjust:100%}
h1{font-size:1.8em;margin:0}
h2{font-size:1.3em;margin:1.7em 0 .5em;padding-bottom:.15em;border-bottom:1.5px solid}
h2.part{font-size:1.6em;border:0}
h3{font-size:1em;margin:1.3em 0 .3em}
h1,h2,h3,.lead{break-after:avoid}
p,ul{margin:.5em 0;max-width:52em}
ul{padding-left:1.2em}
header p,.small,footer,figcaption{color:var(--soft);font-size:.875em}
footer{margin-top:2.5em}
nav{margin:1em 0;display:flex;flex-wrap:wrap;gap:0 1.2em}
a{color:#1a5fb4;padding:.3em 0}
.good{--tone:#17702f;--tint:#ebf6ee}.open{--tone:#835a00;--tint:#fdf6e0}
.bad{--tone:#b3123f;--tint:#fdecf0}
.verdict{margin:1em 0;padding:.6em 1em;border:1px solid var(--tone);border-left-width:8px;
 background:var(--tint);break-inside:avoid}
.verdict strong{font-size:1.5em}
.verdict strong,.card strong{color:var(--tone)}
.verdict p{margin:.2em 0}
dl{display:grid;grid-template-columns:minmax(7em,11em) 1fr;margin:.8em 0}
dt,dd{margin:0;padding:.22em 0;border-bottom:1px solid var(--line)}
dt{color:var(--soft);padding-right:.8em}
.scroll{overflow-x:auto}
table{border-collapse:collapse;font-size:.875em;font-variant-numeric:tabular-nums;min-width:50%;
 overflow-wrap:normal}
th,td{padding:.2em .55em;text-align:right;vertical-align:top;border-bottom:1px solid var(--line)}
th{vertical-align:bottom;border-bottom-color:#16181b}
td{white-space:nowrap}
.w{text-align:left}
td.w.long{white-space:normal;min-width:9em;overflow-wrap:anywhere}
tr,.short,.steps li,.card,.sheet{break-inside:avoid}
tr.fault{color:var(--fault);font-weight:bold}
summary{cursor:pointer;padding:.5em 0;font-size:.875em;color:#1a5fb4}
figure{margin:1em 0}
figure.one{break-inside:avoid}
.views{display:flex;flex-wrap:wrap;align-items:flex-start}
.sheet{max-width:100%;overflow-x:auto}
.sheet svg{display:block}
figcaption{break-before:avoid;break-inside:avoid}
figcaption p{margin:.2em 0}
.key{display:inline-block;margin-right:1.1em;color:#16181b}
.key svg{vertical-align:middle;margin-right:.3em}
figure>input,figure>label{display:none}
.steps{list-style:none;padding:0;max-width:none;font-size:.93em}
.steps li{display:grid;grid-template-columns:17em 1fr;gap:0 1em;padding:.22em 0;
 border-bottom:1px solid var(--line)}
.meaning{color:var(--soft)}
.result{white-space:nowrap}
sub{line-height:0}
.cards{display:grid;grid-template-columns:repeat(auto-fill,minmax(15em,1fr));gap:.8em}
.card{border:1px solid var(--line);border-top:4px solid var(--tone);padding:.5em .7em;
 font-size:.875em}
.card img{display:block;width:100%;aspect-ratio:3/2;object-fit:contain}
.card p{margin:.15em 0}
.plot{width:50%;min-width:min(100%,20em);break-inside:avoid}
@media screen and (max-width:720px){
 body{padding:14px 12px}
 h1{font-size:1.45em}
 th,td{padding:.2em .35em}
 dl{grid-template-columns:7.5em 1fr}
 .steps li{display:block}.meaning{display:block}
 .plot{width:100%}
 figure>input,figure>label{display:inline-block;font-size:.875em;padding:.5em .3em}
 input:checked~.views svg{max-width:none!important}
}
@page{margin:12mm 12mm 14mm;@bottom-right{content:counter(page) " / " counter(pages);
 font:8pt Helvetica,Arial,sans-serif}}
@page wide{size:landscape}
@media print{
 body{padding:0;max-width:none;font-size:9.5pt;print-color-adjust:exact;
  -webkit-print-color-adjust:exact}
 nav{display:none}
 h2.part{break-before:page}
 .wide{page:wide}
 .wide h2{margin-top:0}
 .scroll,.sheet{overflow:visible}
 th,td{padding:.15em .4em}
 .narrow{columns:86mm;column-gap:6mm}
 .narrow table{width:100%}
 summary{color:var(--soft);list-style:none}
 details[open] summary{display:none}
}
""".replace("FAULT", FAULT)
