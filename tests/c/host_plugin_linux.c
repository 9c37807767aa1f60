/* A plug-in of host_linux_process.c. It runs its host's code under the lock of dlopen. */
void in_constructor(void);

__attribute__((constructor)) static void on_load(void)
{
    in_constructor();
}
