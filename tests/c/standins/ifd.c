/* A reader driver for the real pcscd. It passes each call on to the model whose socket ends the device's name. */
#define _GNU_SOURCE
#include <ifdhandler.h>
#include <poll.h>
#include <reader.h>
#include <string.h>
#include <sys/eventfd.h>

#include "wire.h"

enum { READERS = 16, SLOTS = 2 };

static struct slot {
    int calls, events, wake;
    uint32_t count, seen;
} slots[READERS][SLOTS];

static __thread int event_thread;

#define SLOT(lun) (&slots[(lun) >> 16][(lun) & 0xFFFF])

static RESPONSECODE call(DWORD lun, char operation, DWORD argument, const void *in, DWORD in_length, void *out, PDWORD length)
{
    size_t size = length ? *length : 0;
    int32_t code = wire_call(SLOT(lun)->calls, operation, lun & 0xFFFF, (uint32_t)argument, in, in_length, out, &size);

    if (length)
        *length = size;
    return code == WIRE_BROKEN ? IFD_NO_SUCH_DEVICE : code;
}

RESPONSECODE IFDHCreateChannelByName(DWORD lun, LPSTR device)
{
    const char *socket = strrchr(device, ':') + 1;
    struct slot *slot = SLOT(lun);
    RESPONSECODE count;

    *slot = (struct slot){wire_open(socket), wire_open(socket), eventfd(0, 0), 0, 0};
    count = call(lun, 'O', 0, NULL, 0, NULL, NULL);
    if (count < 1 || count > SLOTS) {
        IFDHCloseChannel(lun);
        return IFD_NO_SUCH_DEVICE;
    }
    slot->count = (uint32_t)count;
    wire_call(slot->events, 'E', lun & 0xFFFF, 0, NULL, 0, NULL, NULL);
    return IFD_SUCCESS;
}

RESPONSECODE IFDHCreateChannel(DWORD lun, DWORD channel)
{
    (void)lun, (void)channel;
    return IFD_NO_SUCH_DEVICE;
}

RESPONSECODE IFDHCloseChannel(DWORD lun)
{
    close(SLOT(lun)->calls), close(SLOT(lun)->events), close(SLOT(lun)->wake);
    SLOT(lun)->calls = SLOT(lun)->events = SLOT(lun)->wake = -1;
    return IFD_SUCCESS;
}

/* The model sends the number of each event. Sending it back says that pcscd has dealt with it. */
static RESPONSECODE await_event(DWORD lun, int timeout)
{
    struct slot *slot = SLOT(lun);
    struct pollfd sources[2] = {{slot->events, POLLIN, 0}, {slot->wake, POLLIN, 0}};
    eventfd_t ignored;

    event_thread = 1;
    send(slot->events, &slot->seen, sizeof slot->seen, MSG_NOSIGNAL);
    poll(sources, 2, timeout);
    if (sources[1].revents)
        eventfd_read(slot->wake, &ignored);
    if (sources[0].revents && read(slot->events, &slot->seen, sizeof slot->seen) <= 0)
        return IFD_NO_SUCH_DEVICE;
    return IFD_SUCCESS;
}

static RESPONSECODE stop_waiting(DWORD lun)
{
    return eventfd_write(SLOT(lun)->wake, 1) ? IFD_COMMUNICATION_ERROR : IFD_SUCCESS;
}

RESPONSECODE IFDHGetCapabilities(DWORD lun, DWORD tag, PDWORD length, PUCHAR value)
{
    void *function = tag == TAG_IFD_STOP_POLLING_THREAD ? (void *)stop_waiting : (void *)await_event;

    switch (tag) {
    case TAG_IFD_POLLING_THREAD_WITH_TIMEOUT:
    case TAG_IFD_STOP_POLLING_THREAD:
        memcpy(value, &function, *length = sizeof function);
        return IFD_SUCCESS;
    case TAG_IFD_SIMULTANEOUS_ACCESS:
        *value = READERS;
        break;
    case TAG_IFD_SLOTS_NUMBER:
        *value = (UCHAR)SLOT(lun)->count;
        break;
    case TAG_IFD_THREAD_SAFE:
    case TAG_IFD_SLOT_THREAD_SAFE:
        *value = 1;
        break;
    default:
        return IFD_ERROR_TAG;
    }
    *length = 1;
    return IFD_SUCCESS;
}

RESPONSECODE IFDHSetCapabilities(DWORD lun, DWORD tag, DWORD length, PUCHAR value)
{
    (void)lun, (void)tag, (void)length, (void)value;
    return IFD_NOT_SUPPORTED;
}

RESPONSECODE IFDHSetProtocolParameters(DWORD lun, DWORD protocol, UCHAR flags, UCHAR pts1, UCHAR pts2, UCHAR pts3)
{
    (void)lun, (void)protocol, (void)flags, (void)pts1, (void)pts2, (void)pts3;
    return IFD_SUCCESS;
}

RESPONSECODE IFDHPowerICC(DWORD lun, DWORD action, PUCHAR atr, PDWORD length)
{
    *length = MAX_ATR_SIZE;
    return call(lun, 'P', action != IFD_POWER_DOWN, NULL, 0, atr, length);
}

RESPONSECODE IFDHTransmitToICC(DWORD lun, SCARD_IO_HEADER pci, PUCHAR command, DWORD command_length, PUCHAR response,
                               PDWORD length, PSCARD_IO_HEADER received_pci)
{
    (void)received_pci;
    return call(lun, 'T', pci.Protocol, command, command_length, response, length);
}

#define PUT(field) (memcpy(end, &s->field, sizeof s->field), end += sizeof s->field)
#define PUT_FORMAT() (PUT(bTimerOut), PUT(bmFormatString), PUT(bmPINBlockString), PUT(bmPINLengthFormat))
#define PUT_COMMAND() (PUT(bTeoPrologue), (UCHAR *)mempcpy(end, s->abData, s->ulDataLength))

/* Like a CCID driver, these two turn the structures of reader.h into the data of PC_to_RDR_Secure. */
static UCHAR *verify(const PIN_VERIFY_STRUCTURE *s, DWORD length, UCHAR *end)
{
    if (length < sizeof *s || length != sizeof *s + s->ulDataLength)
        return NULL;
    *end++ = 0;
    PUT_FORMAT(), PUT(wPINMaxExtraDigit), PUT(bEntryValidationCondition), PUT(bNumberMessage), PUT(wLangId), PUT(bMsgIndex);
    return PUT_COMMAND();
}

static UCHAR *modify(const PIN_MODIFY_STRUCTURE *s, DWORD length, UCHAR *end)
{
    if (length < sizeof *s || length != sizeof *s + s->ulDataLength)
        return NULL;
    *end++ = 1;
    PUT_FORMAT(), PUT(bInsertionOffsetOld), PUT(bInsertionOffsetNew), PUT(wPINMaxExtraDigit), PUT(bConfirmPIN);
    PUT(bEntryValidationCondition), PUT(bNumberMessage), PUT(wLangId), PUT(bMsgIndex1);
    if (s->bNumberMessage != 0)
        PUT(bMsgIndex2);
    if (s->bNumberMessage == 3)
        PUT(bMsgIndex3);
    return PUT_COMMAND();
}

/* The model gives each feature the control code FEATURE_BASE plus its tag. */
RESPONSECODE IFDHControl(DWORD lun, DWORD code, PUCHAR in, DWORD in_length, PUCHAR out, DWORD room, LPDWORD length)
{
    enum { FEATURE_BASE = SCARD_CTL_CODE(0x330000) };
    UCHAR secure[512], *end = NULL;
    DWORD feature = code == CM_IOCTL_GET_FEATURE_REQUEST ? 0 : code - FEATURE_BASE;

    *length = room;
    if (feature != FEATURE_VERIFY_PIN_DIRECT && feature != FEATURE_MODIFY_PIN_DIRECT)
        return call(lun, 'C', feature, in, in_length, out, length);
    if (in_length < sizeof secure)
        end = feature == FEATURE_VERIFY_PIN_DIRECT ? verify((void *)in, in_length, secure) : modify((void *)in, in_length, secure);
    return call(lun, 'C', feature, secure, end ? (DWORD)(end - secure) : 0, out, length);
}

RESPONSECODE IFDHICCPresence(DWORD lun)
{
    return call(lun, 'S', (DWORD)event_thread, NULL, 0, NULL, NULL);
}
