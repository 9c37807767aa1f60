package pcsc

import (
	"maps"
	"testing"

	"ctapi/tests/model"
)

func TestBindingMatchesTheHeaders(t *testing.T) {
	common := map[string]string{
		"sizeof(DWORD)": "dword", "sizeof(SCARDCONTEXT)": "handle", "sizeof(SCARDHANDLE)": "handle",
		"sizeof(STATE)": "readerState", "sizeof(*((STATE *)0)->szReader)": "char", "sizeof(((STATE *)0)->rgbAtr)": "maxATR",
		"offsetof(STATE, dwCurrentState)": "readerState.current", "offsetof(STATE, dwEventState)": "readerState.event",
		"offsetof(STATE, cbAtr)": "readerState.atrLength", "offsetof(STATE, rgbAtr)": "readerState.atr",
		"sizeof(SCARD_IO_REQUEST)": "ioRequest", "offsetof(SCARD_IO_REQUEST, cbPciLength)": "ioRequest.length",
		"SCARD_SCOPE_USER": "scopeUser", "SCARD_SHARE_EXCLUSIVE": "shareExclusive", "SCARD_SHARE_DIRECT": "shareDirect",
		"SCARD_PROTOCOL_T0": "protocolT0", "SCARD_PROTOCOL_T1": "protocolT1", "SCARD_PROTOCOL_RAW": "protocolRaw",
		"SCARD_LEAVE_CARD": "leaveCard", "SCARD_UNPOWER_CARD": "unpowerCard",
		"SCARD_STATE_UNAWARE": "stateUnaware", "SCARD_STATE_IGNORE": "stateIgnore", "SCARD_STATE_CHANGED": "stateChanged",
		"SCARD_STATE_UNKNOWN": "stateUnknown", "SCARD_STATE_UNAVAILABLE": "stateUnavailable", "SCARD_STATE_PRESENT": "statePresent",
		"SCARD_SHARE_SHARED": "shareShared", "SCARD_RESET_CARD": "resetCard", "SCARD_NEGOTIABLE": "cardNegotiable",
		"SCARD_STATE_EXCLUSIVE": "stateExclusive", "SCARD_STATE_INUSE": "stateInUse", "SCARD_STATE_EMPTY": "stateEmpty",
		"SCARD_CTL_CODE(0)": "controlBase", "SCARD_CTL_CODE(1) - SCARD_CTL_CODE(0)": "controlStep",
	}
	for name, ours := range map[string]string{
		"E_INVALID_HANDLE": "InvalidHandle", "E_INSUFFICIENT_BUFFER": "InsufficientBuffer", "E_UNKNOWN_READER": "UnknownReader",
		"E_TIMEOUT": "Timeout", "E_SHARING_VIOLATION": "SharingViolation", "E_NO_SMARTCARD": "NoSmartCard",
		"E_PROTO_MISMATCH": "ProtocolMismatch", "E_NOT_READY": "NotReady", "E_INVALID_VALUE": "InvalidValue", "E_SYSTEM_CANCELLED": "SystemCancelled",
		"F_COMM_ERROR": "Communication", "E_READER_UNAVAILABLE": "ReaderUnavailable", "P_SHUTDOWN": "Shutdown",
		"E_NO_SERVICE": "NoService", "E_SERVICE_STOPPED": "ServiceStopped", "E_NO_READERS_AVAILABLE": "NoReaders",
		"W_UNSUPPORTED_CARD": "UnsupportedCard", "W_UNRESPONSIVE_CARD": "UnresponsiveCard", "W_UNPOWERED_CARD": "UnpoweredCard",
		"W_RESET_CARD": "ResetCard", "W_REMOVED_CARD": "RemovedCard", "W_SECURITY_VIOLATION": "SecurityViolation",
	} {
		common["(unsigned)SCARD_"+name] = "err" + ours
	}
	only := map[string]map[string]string{
		"windows": {
			"ERROR_INVALID_HANDLE": "errWindowsInvalidHandle", "ERROR_DEVICE_REMOVED": "errWindowsDeviceRemoved",
			"ERROR_INVALID_FUNCTION": "errWindowsInvalidFunction", "ERROR_NOT_SUPPORTED": "errWindowsNotSupported",
			"(unsigned)SCARD_E_UNSUPPORTED_FEATURE": "errUnsupportedFeature",
		},
		"linux": {
			"(unsigned)SCARD_E_UNSUPPORTED_FEATURE":            "errUnsupportedLite",
			"CM_IOCTL_GET_FEATURE_REQUEST - SCARD_CTL_CODE(0)": "getFeatureRequest",
			"FEATURE_VERIFY_PIN_DIRECT":                        "featureVerifyPIN", "FEATURE_MODIFY_PIN_DIRECT": "featureModifyPIN",
			"FEATURE_IFD_PIN_PROPERTIES": "featurePINProperties", "FEATURE_WRITE_DISPLAY": "featureWriteDisplay",
			"FEATURE_GET_KEY": "featureGetKey", "FEATURE_GET_TLV_PROPERTIES": "featureProperties",
			"PCSCv2_PART10_PROPERTY_wLcdLayout": "propertyLCDLayout", "PCSCv2_PART10_PROPERTY_bMinPINSize": "propertyMinPINSize",
			"PCSCv2_PART10_PROPERTY_bMaxPINSize": "propertyMaxPINSize", "PCSCv2_PART10_PROPERTY_dwMaxAPDUDataSize": "propertyMaxAPDU",
		},
	}
	for _, header := range model.Platforms(map[string]string{
		"linux":   "#include <winscard.h>\n#include <reader.h>\n#define STATE SCARD_READERSTATE",
		"windows": "#include <windows.h>\n#include <winscard.h>\n#define STATE SCARD_READERSTATEW",
	}, "-idirafter", "/usr/include/PCSC") {
		maps.Copy(only[header.GOOS], common)
		header.Check(t, only[header.GOOS])
	}
}
