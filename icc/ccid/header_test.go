package ccid

import (
	"testing"

	"ctapi/tests/model"
)

func TestBindingMatchesLibusbHeader(t *testing.T) {
	counterparts := map[string]string{
		"LIBUSB_CLASS_SMART_CARD": "classSmartCard", "LIBUSB_CLASS_VENDOR_SPEC": "classVendor", "LIBUSB_ENDPOINT_IN": "endpointIn",
		"LIBUSB_TRANSFER_TYPE_BULK": "transferBulk", "LIBUSB_TRANSFER_TYPE_INTERRUPT": "transferInterrupt", "LIBUSB_SPEED_HIGH": "speedHigh",
		"LIBUSB_REQUEST_TYPE_CLASS | LIBUSB_RECIPIENT_INTERFACE": "classToInterface",
		"LIBUSB_ERROR_ACCESS": "usbAccess", "LIBUSB_ERROR_NO_DEVICE": "usbNoDevice", "LIBUSB_ERROR_NOT_FOUND": "usbNotFound",
		"LIBUSB_ERROR_BUSY": "usbBusy", "LIBUSB_ERROR_TIMEOUT": "usbTimeout", "LIBUSB_ERROR_PIPE": "usbPipe",
		"LIBUSB_ERROR_NOT_SUPPORTED": "usbNotSupported",
	}
	for _, s := range []struct {
		c, ours string
		fields  map[string]string
	}{
		{"libusb_device_descriptor", "deviceDescriptor", map[string]string{
			"idVendor": "vendor", "idProduct": "product", "iManufacturer": "makerName", "iProduct": "productName", "iSerialNumber": "serialName",
		}},
		{"libusb_config_descriptor", "configDescriptor", map[string]string{"bNumInterfaces": "numInterfaces", "interface": "interfaces"}},
		{"libusb_interface", "usbInterface", map[string]string{"altsetting": "settings", "num_altsetting": "numSettings"}},
		{"libusb_interface_descriptor", "interfaceDescriptor", map[string]string{
			"bInterfaceNumber": "number", "bNumEndpoints": "numEndpoints", "bInterfaceClass": "class", "endpoint": "endpoints",
			"extra": "extra", "extra_length": "extraLength",
		}},
		{"libusb_endpoint_descriptor", "endpointDescriptor", map[string]string{
			"bEndpointAddress": "address", "bmAttributes": "attributes", "bInterval": "interval", "extra": "extra", "extra_length": "extraLength",
		}},
	} {
		counterparts["sizeof(struct "+s.c+")"] = s.ours
		for field, ours := range s.fields {
			counterparts["offsetof(struct "+s.c+", "+field+")"] = s.ours + "." + ours
		}
	}
	const include = "#include <libusb.h>"
	for _, header := range model.Platforms(map[string]string{"linux": include, "windows": include}, "-I/usr/include/libusb-1.0") {
		header.Check(t, counterparts)
	}
}
