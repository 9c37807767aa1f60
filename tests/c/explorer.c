/* Starts a program without arguments, as a double click does. Built as explorer.exe, it passes for Windows' own. */
#include <process.h>
#include <stddef.h>

int main(int argc, char **argv) { return argc == 2 ? (int)_spawnl(_P_WAIT, argv[1], "ctapi", NULL) : 2; }
