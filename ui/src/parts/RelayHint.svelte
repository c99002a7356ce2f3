<small>
  It checks the path alone, and trusts the relay for nothing. Relays are experimental, and learn what you check. Public
  ones are listed in the Erik protocol’s draft, under rpki-servers.org.
</small>
