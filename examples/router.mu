% Whatever happens, the router can get back to work.
property recovers: AG EF <route>true;
