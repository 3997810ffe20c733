package main

import (
	"fmt"
	"strings"

	"github.com/basilar-audio/basilar/mask"
	"github.com/basilar-audio/basilar/plugin/ports"
)

const prefixes = `@prefix doap: <http://usefulinc.com/ns/doap#> .
@prefix foaf: <http://xmlns.com/foaf/0.1/> .
@prefix lv2: <http://lv2plug.in/ns/lv2core#> .
@prefix pprops: <http://lv2plug.in/ns/ext/port-props#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix units: <http://lv2plug.in/ns/extensions/units#> .
`

var (
	lv2Units   = map[string]string{"dB": "db", "ms": "ms", "Hz": "hz", "st": "semitone12TET"}
	lv2Classes = map[string]string{"denoise": "lv2:SpectralPlugin", "pitch": "lv2:PitchPlugin"}
)

func uri(p ports.Plugin) string { return "urn:basilar:" + p.Name() }

func manifest() string {
	text := prefixes
	for _, p := range ports.All() {
		text += fmt.Sprintf("\n<%s> a lv2:Plugin ; lv2:binary <basilar.so> ; rdfs:seeAlso <basilar.ttl> .\n", uri(p))
	}
	return text
}

func turtle() string {
	text := prefixes
	for _, p := range ports.All() {
		var described []string
		for index, port := range p.Ports {
			described = append(described, "[\n\t\t"+strings.Join(statements(index, port), " ;\n\t\t")+"\n\t]")
		}
		definition, _ := mask.Lookup(p.Preset)
		// Ports are only ever added, and each addition must raise the minor version, to an even number.
		text += fmt.Sprintf(`
<%s> a lv2:Plugin, %s, doap:Project ;
	doap:name "Basilar %s (%s)" ;
	doap:license <http://opensource.org/licenses/MIT> ;
	doap:maintainer [ a foaf:Person ; foaf:name "Basilar" ] ;
	rdfs:comment %q ;
	lv2:minorVersion %d ; lv2:microVersion 0 ;
	lv2:optionalFeature lv2:hardRTCapable ;
	lv2:port %s .
`, uri(p), lv2Classes[p.Preset], p.Title, p.Layout(), definition.Help, 2*len(p.Ports), strings.Join(described, ", "))
	}
	return text
}

// title turns "voice2_level_db" into "Voice2 level", as the host shows the unit.
func title(port ports.Port) string {
	if port.Role == ports.LatencyReport {
		return "Reported latency"
	}
	name := strings.ReplaceAll(strings.TrimSuffix(port.Name, "_"+strings.ToLower(port.Unit)), "_", " ")
	return strings.ToUpper(name[:1]) + name[1:]
}

func statements(index int, port ports.Port) []string {
	class := map[string]string{"AUDIO": "lv2:AudioPort", "CONTROL": "lv2:ControlPort", "INPUT": "lv2:InputPort", "OUTPUT": "lv2:OutputPort"}
	kind := strings.Fields(portKinds[port.Role])
	all := []string{
		"a " + class[kind[0]] + ", " + class[kind[1]],
		fmt.Sprintf("lv2:index %d ; lv2:symbol %q ; lv2:name %q", index, port.Name, title(port)),
	}
	if kind[0] == "AUDIO" {
		return all
	}
	all = append(all, fmt.Sprintf("rdfs:comment %q", port.Help), fmt.Sprintf("lv2:default %g ; lv2:minimum %g ; lv2:maximum %g", port.Default, port.Min, port.Max))
	if unit, known := lv2Units[port.Unit]; known {
		all = append(all, "units:unit units:"+unit)
	}
	point := func(label string, value float64) {
		all = append(all, fmt.Sprintf("lv2:scalePoint [ rdfs:label %q ; rdf:value %g ]", label, value))
	}
	switch {
	case port.Role == ports.LatencyReport:
		all = append(all, "lv2:designation lv2:latency ; lv2:portProperty lv2:reportsLatency, lv2:integer, pprops:notOnGUI ; units:unit units:frame")
	case port.Role == ports.Enabled:
		all = append(all, "lv2:designation lv2:enabled ; lv2:portProperty lv2:toggled, lv2:integer")
	case port.Role == ports.LatencyChoice:
		all = append(all, "lv2:portProperty lv2:enumeration, lv2:integer, pprops:notAutomatic, pprops:causesArtifacts")
		for _, ms := range ports.LatenciesMs {
			point(fmt.Sprint(ms, " ms"), ms)
		}
	case port.Kind == mask.Choice:
		all = append(all, "lv2:portProperty lv2:enumeration, lv2:integer")
		for i, choice := range port.Choices {
			point(choice, float64(i))
		}
	case port.Kind == mask.Whole:
		all = append(all, "lv2:portProperty lv2:integer")
	}
	return all
}
