package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// groups returns the boxes by folder. Folder boxes belong to no group.
func (p Picture) groups() (folders []string, boxes map[string][]Box) {
	boxes = map[string][]Box{}
	for _, box := range p.Nodes {
		if box.Kind == FolderBox {
			box.Folder = ""
		}
		boxes[box.Folder] = append(boxes[box.Folder], box)
	}
	return slices.Sorted(maps.Keys(boxes)), boxes
}

func (b Box) label() string { return strings.TrimPrefix(b.Name, b.Folder+"/") }

func dotString(text string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "&", "&amp;").Replace(strings.ToValidUTF8(text, "\uFFFD")) + `"`
}

// DOT spells the picture for Graphviz.
func (p Picture) DOT() string {
	var out strings.Builder
	out.WriteString("digraph autorecurse {\n\trankdir=LR; fontname=Helvetica;\n")
	out.WriteString("\tnode [fontname=Helvetica, fontsize=11, height=0.3, style=filled, fillcolor=white];\n\tedge [color=\"#666666\", arrowsize=0.7];\n")
	shapes := map[Kind]string{SourceBox: "note", FileBox: "box", PhonyBox: "ellipse", FolderBox: "folder"}
	folders, boxes := p.groups()
	for i, folder := range folders {
		if folder != "" {
			fmt.Fprintf(&out, "\tsubgraph cluster_%d {\n\t\tlabel=%s; labeljust=l; style=\"rounded,filled\"; color=\"#c8ced6\"; fillcolor=\"#f3f5f8\";\n", i, dotString(folder+"/"))
		}
		for _, box := range boxes[folder] {
			mark := ""
			if box.Stale {
				mark = `, fillcolor="#ffd9a8", color="#c2410c", penwidth=2, tooltip="stale"`
			}
			fmt.Fprintf(&out, "\t\t%s [label=%s, shape=%s%s];\n", dotString(box.Name), dotString(box.label()), shapes[box.Kind], mark)
		}
		if folder != "" {
			out.WriteString("\t}\n")
		}
	}
	for _, arrow := range p.Edges {
		style := ""
		if arrow.OrderOnly {
			style = " [style=dashed]"
		}
		fmt.Fprintf(&out, "\t%s -> %s%s;\n", dotString(arrow.From), dotString(arrow.To), style)
	}
	return out.String() + "}\n"
}

// mermaidString writes all but plain characters as entities, so that a name is never markup.
func mermaidString(text string) string {
	var out strings.Builder
	for _, r := range text {
		if r < ' ' || r < 0x80 && strings.ContainsRune("\"#&<>`*_\\[]$%:", r) {
			fmt.Fprintf(&out, "#%d;", r)
		} else {
			out.WriteRune(r)
		}
	}
	return `"` + out.String() + `"`
}

// Mermaid spells the picture as a Mermaid flowchart.
func (p Picture) Mermaid() string {
	var out strings.Builder
	out.WriteString("flowchart LR\n  classDef stale fill:#ffd9a8,stroke:#c2410c,stroke-width:2px\n")
	shapes := map[Kind]string{SourceBox: "(%s)", FileBox: "[%s]", PhonyBox: "([%s])", FolderBox: "[%s]"}
	ids := map[string]int{}
	folders, boxes := p.groups()
	for i, folder := range folders {
		if folder != "" {
			fmt.Fprintf(&out, "  subgraph f%d[%s]\n", i, mermaidString(folder+"/"))
		}
		for _, box := range boxes[folder] {
			ids[box.Name] = len(ids)
			fmt.Fprintf(&out, "    n%d"+shapes[box.Kind], ids[box.Name], mermaidString(box.label()))
			if box.Stale {
				out.WriteString(":::stale")
			}
			out.WriteString("\n")
		}
		if folder != "" {
			out.WriteString("  end\n")
		}
	}
	for _, arrow := range p.Edges {
		line := "-->"
		if arrow.OrderOnly {
			line = "-.->"
		}
		fmt.Fprintf(&out, "  n%d %s n%d\n", ids[arrow.From], line, ids[arrow.To])
	}
	return out.String()
}
