<small>
  It checks the path alone, and trusts the relay for nothing. Public relays, such as http://relay.rpki-servers.org, are
  experimental, and learn what you check.
</small>
