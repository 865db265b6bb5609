create table counter (id int primary key, total int not null);
insert into counter values (1, 0);
create table notes (id serial primary key, author text not null, body jsonb, unique (author));
