package usb

// A knownModel is a kind of modem, with its AT interfaces in order of preference.
type knownModel struct {
	name       string
	interfaces []int
}

// modelOf looks a modem up by "vendor:product". The interface numbers are
// those in ModemManager's udev rules and the makers' driver guides.
func modelOf(id string) (knownModel, bool) {
	model, known := map[string]knownModel{
		"2c7c:0121": {"Quectel EC21", []int{2, 3}},
		"2c7c:0125": {"Quectel EC25/EG25", []int{2, 3}},
		"2c7c:0128": {"Quectel EM060K", []int{5}},
		"2c7c:0191": {"Quectel EG91", []int{2, 3}},
		"2c7c:0195": {"Quectel EG95", []int{2, 3}},
		"2c7c:0296": {"Quectel BG96", []int{2, 3}},
		"2c7c:0306": {"Quectel EG06", []int{2, 3}},
		"2c7c:0512": {"Quectel EG12", []int{2, 3}},
		"2c7c:0800": {"Quectel RM500", []int{2, 3}},
		"2c7c:0801": {"Quectel RM520N", []int{2, 3}},
		"2c7c:6005": {"Quectel EC200A", []int{3, 4}},
		"1e0e:9001": {"SIMCom SIM7000/SIM7600", []int{2, 3}},
		"1e0e:9011": {"SIMCom A7600E", []int{4, 5}},
		"1e0e:9205": {"SIMCom SIM7070/SIM7080", []int{2, 3}},
		"1e0e:9206": {"SIMCom SIM7070/SIM7080", []int{2, 5}},
		"1bc7:1031": {"Telit LE910C1-EUX", []int{1, 2}},
		"1bc7:1101": {"Telit ME910C1", []int{1, 2}},
		"1bc7:1201": {"Telit LE910C1", []int{4, 5}},
		"1bc7:1204": {"Telit LE910C1", []int{5, 6}},
		"05c6:908b": {"u-blox LARA-R6", []int{1, 2}},
		"1546:1102": {"u-blox SARA-U2", []int{0, 2, 4}},
		"1546:110a": {"u-blox LARA-R2", []int{0, 2, 4}},
		"1199:68c0": {"Sierra Wireless RC7611", []int{3}},
		"1199:9071": {"Sierra Wireless MC74xx", []int{3}},
		"1199:9079": {"Sierra Wireless EM7455", []int{3}},
		"1199:9091": {"Sierra Wireless EM7565", []int{3}},
		"2cb7:0007": {"Fibocom L850-GL", []int{2, 6}},
		"2cb7:0104": {"Fibocom FM150", []int{1, 2}},
		"2cb7:01a0": {"Fibocom NL668", []int{2, 3}},
		"2020:2060": {"BroadMobi BM818", []int{1, 2, 3}},
		"0e8d:00a1": {"MediaTek", []int{0, 1}},
		"0e8d:00a2": {"MediaTek", []int{0, 1}},
		"0e8d:00a5": {"MediaTek", []int{2, 3}},
		"0e8d:00a7": {"MediaTek", []int{2, 3}},
	}[id]
	return model, known
}
