<?xml version="1.0"?><fts><start>a</start><states><state id="a"><transition action="go" fexpression="!X &amp;&amp; Y" target="a"/></state></states></fts>
