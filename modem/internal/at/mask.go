package at

import "strings"

// A trace is meant for a public bug report, so it shows only what is known to
// identify nobody. Everything else keeps its name and loses its values.

const masked = "***"

// isPublic reports whether the values of a command or line of this name are harmless.
func isPublic(name string) bool {
	switch name {
	case "+CME ERROR", "+CMS ERROR", "+CMEE", "+CGMI", "+CGMM", "+CGMR", "+CMGF", "+CSCS", "+CSDH", "+CNMI", "+CSCB",
		"+CREG", "+CGREG", "+CEREG", "+C5GREG", "+COPS", "+CSQ", "+CFUN", "+CPMS", "+CBMI", "+CMTI", "+CMGD",
		"+QURCCFG", "+QINDCFG", "+QIND", "+QUSIM", "+QSIMSTAT", "+CATR", "+SIMCARD", "^SCFG", "^SIMST",
		"+XCMAS", "+XETWCFG", "+XETWNTFYSTART", "+ECSCBSW", "+ETWS",
		"+CPNER", "+CPSMS", "+CEDRXS", "+CEDRXRDP":
		return true
	}
	return false
}

// readsPublicFile reports whether c is a +CRSM on a file that identifies nobody:
// the broadcast lists, the warning settings, and the tables of services.
func (c *call) readsPublicFile() bool {
	const cbmi, cbmid, cbmir, pws, services, administrative = 0x6f45, 0x6f48, 0x6f50, 0x6fec, 0x6f38, 0x6fad
	if c == nil || c.name != "+CRSM" {
		return false
	}
	_, arguments, _ := strings.Cut(c.line, "=")
	switch splitFields(arguments).number(1) {
	case cbmi, cbmid, cbmir, pws, services, administrative:
		return true
	}
	return false
}

// asksIdentity reports whether c asks for the maker, the model or the firmware. It accepts nil.
func (c *call) asksIdentity() bool {
	return c != nil && (c.name == "+CGMI" || c.name == "+CGMM" || c.name == "+CGMR")
}

func maskCommand(c *call) string {
	title, arguments, hasArguments := strings.Cut(c.line, "=")
	switch {
	case c.name == "" && !c.probe && c.line != "ATE0":
		return c.line[:min(len(c.line), len("ATD"))] + masked
	case !hasArguments, isPublic(c.name), c.fetches(), c.readsPublicFile():
		return c.line
	case c.name == "+CRSM":
		return title + "=" + maskAfter(arguments, 5)
	}
	return title + "=" + masked
}

func maskLine(c *call, line string, kind lineKind) string {
	name, rest := splitLine(line)
	switch {
	case name == "" && kind != lineUnknown, isPublic(name), name == "+CPIN":
		return line
	case name == "" && c.asksIdentity() && len(c.lines) == 0 && !onlyOf(line, hexDigits):
		return line
	case name == "":
		return masked
	case name == "+CRSM" && c.readsPublicFile():
		return line
	case name == "+CRSM":
		return name + ": " + maskAfter(rest, 2)
	}
	return name + ": " + masked
}

// maskAfter keeps the first n values of a list.
func maskAfter(list string, n int) string {
	values := strings.SplitN(list, ",", n+1)
	if len(values) > n {
		values[n] = masked
	}
	return strings.Join(values, ",")
}
