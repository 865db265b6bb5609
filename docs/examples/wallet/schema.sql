create table wallets (owner text primary key, balance int not null);
create table topups (key text primary key);

insert into wallets values ('ann', 0);
