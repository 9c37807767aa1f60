/* Wine finds every device. Windows does not find one that is unplugged, which here is one with GONE in its instance id. */
#include <wchar.h>
#include <windows.h>

enum { FOUND = 0x00, INVALID_FLAG = 0x04, NO_SUCH_DEVNODE = 0x0D, INVALID_DEVICE_ID = 0x1E };

__declspec(dllexport) DWORD WINAPI CM_Locate_DevNodeW(DWORD *node, WCHAR *id, ULONG flags)
{
    WCHAR path[300] = L"SYSTEM\\CurrentControlSet\\Enum\\";
    HKEY key;
    if (flags != 0) /* CM_LOCATE_DEVNODE_PHANTOM would find the unplugged ones */
        return INVALID_FLAG;
    if (wcslen(id) > 200 || RegOpenKeyW(HKEY_LOCAL_MACHINE, wcscat(path, id), &key) != ERROR_SUCCESS)
        return INVALID_DEVICE_ID;
    RegCloseKey(key);
    *node = 1;
    return wcsstr(id, L"GONE") ? NO_SUCH_DEVNODE : FOUND;
}
