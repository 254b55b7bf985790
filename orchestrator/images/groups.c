/* Preloaded into tcpdump and a user's own daemons. A user namespace that maps one id refuses setgroups, and
 * tcpdump and Quagga end when it fails. Every account in a lab is id 0, so there is no group to set.
 */
int setgroups(unsigned long count, const void *groups)
{
    return 0;
}

int initgroups(const char *user, unsigned group)
{
    return 0;
}
