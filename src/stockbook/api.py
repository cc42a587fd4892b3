build=fetch=init=open_report=None
